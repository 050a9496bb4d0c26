package io.minvfs.data.write;

import io.minvfs.data.map.Paging;
import io.minvfs.flash.Lane;
import io.minvfs.heap.HeapFullException;
import io.minvfs.journal.TransactionTooLargeException;
import io.minvfs.journal.Work;
import io.minvfs.space.Purpose;
import io.minvfs.space.Quota;
import io.minvfs.tree.Inode;
import io.minvfs.tree.Tree;
import java.io.IOException;
import java.util.List;

/**
 * Makes a draft durable in one transaction. Whole pages go to the NAND. The partial page at either
 * end goes to the write buffer if the layout has one and it can be had cheaply; otherwise it is
 * filled out with the file's old bytes and programmed too.
 */
final class DraftCommitter {
  /** Buffered bytes cross the bus twice, so beyond this a page program is no dearer. */
  private static final int MOST_BUFFERED_BYTES = 1536;

  /** Programming a log's tail also wears the NAND and cuts its run, at each append. */
  private static final int MOST_BUFFERED_APPEND = 2048;

  /** The evictions that one write will wait for before it goes to the NAND itself. */
  private static final int MOST_EVICTIONS = 2;

  /** What to commit: the draft up to {@code end}, with the file showing up to {@code shownEnd}. */
  record Job(OpenInode file, Draft draft, long end, long shownEnd) {}

  private final Tree tree;
  private final WriteBuffer buffer;
  private final Occupancy occupancy;
  private final PageWriter pages;
  private final Evictor evictor;
  private final Room room;
  private final Quota quota;
  private final Paging paging;
  private final Admission admission = new Admission();

  DraftCommitter(
      Tree tree,
      WriteBuffer buffer,
      Occupancy occupancy,
      PageWriter pages,
      Evictor evictor,
      Room room,
      Quota quota) {
    this.tree = tree;
    this.buffer = buffer;
    this.occupancy = occupancy;
    this.pages = pages;
    this.evictor = evictor;
    this.room = room;
    this.quota = quota;
    this.paging = buffer.paging();
  }

  void commit(Job job) throws IOException {
    room.supplyOverflow();
    if (buffer.isEnabled() && tryWithBuffer(job)) {
      admission.noteBuffered();
      if (!job.draft().writesWholeFile) {
        room.noteBusyBuffer();
      }
      return;
    }
    long start = job.draft().start();
    room.clearWayForMap();
    room.run(
        () -> {
          try {
            commit(job, start, job.end());
          } catch (TransactionTooLargeException e) {
            // Too many patches to drop at once. Merging them first changes nothing that shows.
            evictor.evictRange(
                job.file().address(), paging.indexOf(start), paging.pagesFor(job.end()));
            commit(job, start, job.end());
          }
        });
  }

  private boolean tryWithBuffer(Job job) throws IOException {
    long start = job.draft().start();
    long end = job.end();
    long headEnd = Math.min(end, paging.startOf(paging.pagesFor(start)));
    long tailStart = Math.max(headEnd, paging.startOf(paging.indexOf(end)));
    long size = tree.inode(job.file().address()).size();
    boolean growsLog = end > size && !job.draft().writesWholeFile;
    int most = growsLog ? MOST_BUFFERED_APPEND : MOST_BUFFERED_BYTES;
    if (end - tailStart > most || (isFinal(job) && !quota.hasIdleNvram())) {
      tailStart = end;
    }
    // An append that fills its page is finished with it. An overwrite may well come again.
    boolean completesPage = paging.offsetOf(headEnd) == 0 && headEnd > size;
    if (completesPage || headEnd - start + end - tailStart > most) {
      headEnd = start;
    }
    try {
      return (headEnd > start || tailStart < end) && borrow(job, headEnd, tailStart, growsLog);
    } catch (TransactionTooLargeException e) {
      return false;
    }
  }

  /**
   * The end of a file that is written in one go will not change again. In the buffer it saves one
   * program now, but costs a run when it is evicted.
   */
  private boolean isFinal(Job job) {
    boolean endsHint = job.file().hintPages() > 0 && job.end() == job.file().hintedSize;
    return endsHint || (job.draft().writesWholeFile && job.end() > paging.pageSize());
  }

  /** Commits with the ends outside two positions in the buffer, if room for them can be made. */
  private boolean borrow(Job job, long flashStart, long flashEnd, boolean growsLog)
      throws IOException {
    Draft draft = job.draft();
    int inode = job.file().address();
    int firstIndex = paging.indexOf(draft.start());
    boolean crowded = quota.overflow().isGrown();
    boolean wasIn = crowded && buffer.touchesPage(tree.inode(inode), firstIndex);
    if (crowded && !wasIn && !admission.admits()) {
      return false;
    }
    int need =
        buffer.mostBytesFor(draft.start(), flashStart) + buffer.mostBytesFor(flashEnd, job.end());
    for (int evictions = 0; ; evictions++) {
      try {
        // Programs come first, and a failed transaction would waste them, so make sure of the room.
        if (flashStart == flashEnd
            || quota.canLend(need)
            || (flashStart == draft.start()
                && quota.canLend(need - buffer.bytesInPage(tree.inode(inode), firstIndex)))) {
          commit(job, flashStart, flashEnd);
          return true;
        }
      } catch (HeapFullException e) {
        // The ways to make room follow.
      }
      if (!draft.writesWholeFile
          && quota.isWorthSpilling(need, growsLog)
          && room.trySpill(need, () -> commit(job, flashStart, flashEnd))) {
        return true;
      }
      boolean mayEvict = evictions > 0 || (crowded && !wasIn) || admission.admits();
      if (evictions == MOST_EVICTIONS || !mayEvict || !evictor.evict(1)) {
        if (wasIn) {
          admission.notePushedOut(true);
        }
        return false;
      }
      admission.notePushedOut(crowded);
    }
  }

  /** Sends the bytes between two positions to the NAND, and those around them to the buffer. */
  private void commit(Job job, long flashStart, long flashEnd) throws IOException {
    OpenInode open = job.file();
    Draft draft = job.draft();
    Inode file = tree.inode(open.address());
    boolean borrows = flashStart > draft.start() || flashEnd < job.end();
    boolean promised = open.isPromised(draft.start(), job.end(), file.size());
    Purpose purpose = borrows ? Purpose.LOAN : promised ? Purpose.EXEMPT : Purpose.MAP;
    int charged = file.get(Inode.PAGES);
    // The claim becomes the charge, and must not count twice when the quota judges the commit.
    long claimed = open.claimedPages();
    Work update =
        () -> {
          update(job, flashStart, flashEnd);
          quota.offset(Math.min(claimed, tree.inode(open.address()).get(Inode.PAGES) - charged));
        };
    if (flashStart < flashEnd) {
      PageWriter.Batch batch = fillOut(file, draft, flashStart, flashEnd);
      boolean unfinished = paging.offsetOf(flashEnd) != 0 && !isFinal(job);
      Lane lane = unfinished && batch.count() == 1 ? pages.laneForUnfinishedPage() : open.lane;
      pages.write(List.of(batch), lane, purpose, update);
      if (unfinished) {
        pages.keepCached(batch, paging.indexOf(flashEnd));
      }
    } else {
      quota.transact(purpose, update);
    }
    open.spend(tree.inode(open.address()).get(Inode.PAGES) - charged);
  }

  /** Completes the first and last page in the window, where the draft does not reach. */
  private PageWriter.Batch fillOut(Inode file, Draft draft, long start, long end)
      throws IOException {
    int first = paging.indexOf(start);
    int endIndex = paging.pagesFor(end);
    int offset = draft.offsetOf(paging.startOf(first));
    pages.fill(file, paging.startOf(first), start, draft.window, offset);
    pages.fill(
        file,
        /* start= */ end,
        /* end= */ paging.startOf(endIndex),
        draft.window,
        draft.offsetOf(end));
    return new PageWriter.Batch(file.address(), first, endIndex - first, draft.window, offset);
  }

  /** The part of the transaction that is not the map: the charge, the patches and the inode. */
  private void update(Job job, long flashStart, long flashEnd) throws IOException {
    Draft draft = job.draft();
    Inode file = tree.inode(job.file().address());
    long start = draft.start();
    long oldSize = file.size();
    long newSize = Math.max(oldSize, job.shownEnd());
    quota.charge(file, occupancy.holesIn(file, paging.indexOf(start), paging.pagesFor(job.end())));
    boolean growing = start >= oldSize && !draft.writesWholeFile;
    buffer.write(file, start, flashStart, draft.window, draft.offsetOf(start), growing);
    buffer.write(file, flashEnd, job.end(), draft.window, draft.offsetOf(flashEnd), growing);

    int lastPages = paging.pagesFor(newSize);
    if (lastPages != paging.pagesFor(oldSize)
        || (flashStart < flashEnd && paging.pagesFor(flashEnd) == lastPages)) {
      file.setStaleTail(newSize < job.end());
    }
    file.set(Inode.SIZE, newSize);
    file.modified(draft.modifyNanos);
  }
}
