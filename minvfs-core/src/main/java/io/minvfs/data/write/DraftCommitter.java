package io.minvfs.data.write;

import io.minvfs.data.map.Paging;
import io.minvfs.heap.HeapFullException;
import io.minvfs.journal.TransactionTooLargeException;
import io.minvfs.space.Quota;
import io.minvfs.tree.Inode;
import io.minvfs.tree.Tree;
import java.io.IOException;

/**
 * Makes a draft durable in one transaction. Whole pages go to the NAND. The partial page at either
 * end goes to the write buffer if the layout has one and it can be had cheaply; otherwise it is
 * filled out with the file's old bytes and programmed too.
 */
final class DraftCommitter {
  /** Buffered bytes cross the bus twice, so beyond this a page program is no dearer. */
  private static final int MOST_BUFFERED_BYTES = 1536;

  /**
   * Programming a log's tail also cuts its run, at each append. A short heap cannot afford that.
   */
  private static final int MOST_BUFFERED_APPEND = 2048;

  /** The evictions that one write will wait for before it goes to the NAND itself. */
  private static final int MOST_EVICTIONS = 2;

  /** What to commit: the draft up to {@code end}, with the file showing up to {@code shownEnd}. */
  record Job(OpenInode file, Draft draft, long end, long shownEnd, boolean closing) {}

  private final Tree tree;
  private final WriteBuffer buffer;
  private final Occupancy occupancy;
  private final PageWriter pages;
  private final Evictor evictor;
  private final Quota quota;
  private final Paging paging;
  private final boolean buffers;
  private final Admission admission = new Admission();

  DraftCommitter(
      Tree tree,
      WriteBuffer buffer,
      Occupancy occupancy,
      PageWriter pages,
      Evictor evictor,
      Quota quota,
      Paging paging,
      boolean buffers) {
    this.tree = tree;
    this.buffer = buffer;
    this.occupancy = occupancy;
    this.pages = pages;
    this.evictor = evictor;
    this.quota = quota;
    this.paging = paging;
    this.buffers = buffers;
  }

  void commit(Job job) throws IOException {
    if (buffers && tryWithBuffer(job)) {
      admission.noteBuffered();
      return;
    }
    long start = job.draft().start();
    evictor.withRoom(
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
    boolean appends = start > 0 && end > size && !job.closing();
    int most = appends && !quota.isPlentiful() ? MOST_BUFFERED_APPEND : MOST_BUFFERED_BYTES;
    if (end - tailStart > most || !suitsBuffer(job, tailStart > start)) {
      tailStart = end;
    }
    // An append that fills its page is finished with it. An overwrite may well come again.
    boolean completesPage = paging.offsetOf(headEnd) == 0 && headEnd > size;
    if (completesPage || headEnd - start + end - tailStart > most || !suitsBuffer(job, false)) {
      headEnd = start;
    }
    if (headEnd == start && tailStart == end) {
      return false;
    }
    if (headEnd < tailStart) {
      // Programs come first, and a failed transaction would waste them, so make sure of the room.
      int need =
          buffer.mostBytesFor((int) (headEnd - start))
              + buffer.mostBytesFor((int) (end - tailStart));
      return hasRoomAfterEvicting(need) && tryCommit(job, headEnd, tailStart);
    }
    for (int evictions = 0; !tryCommit(job, headEnd, tailStart); evictions++) {
      if (!evictOneMore(evictions)) {
        return false;
      }
    }
    return true;
  }

  /**
   * The end of a file that is written in one go will not change again. In the buffer it saves one
   * program now, but costs a run when it is evicted, so it goes there only while that is far off.
   */
  private boolean suitsBuffer(Job job, boolean followsPages) throws IOException {
    if (job.file().hintPages() > 0 && job.end() == job.file().hintedSize) {
      return job.end() < paging.pageSize() && quota.isPlentiful();
    }
    return !(job.closing() && followsPages) || quota.isPlentiful();
  }

  private boolean hasRoomAfterEvicting(int need) throws IOException {
    for (int evictions = 0; quota.above(quota.loanFloor()) < need; evictions++) {
      if (!evictOneMore(evictions)) {
        return false;
      }
    }
    return true;
  }

  private boolean evictOneMore(int evictions) throws IOException {
    if (evictions == MOST_EVICTIONS
        || (evictions == 0 && !admission.mayEvict())
        || !evictor.evict(1)) {
      return false;
    }
    admission.noteEvicted();
    return true;
  }

  private boolean tryCommit(Job job, long flashStart, long flashEnd) throws IOException {
    try {
      commit(job, flashStart, flashEnd);
      return true;
    } catch (HeapFullException | TransactionTooLargeException e) {
      return false;
    }
  }

  /** Sends the bytes between two positions to the NAND, and those around them to the buffer. */
  private void commit(Job job, long flashStart, long flashEnd) throws IOException {
    OpenInode open = job.file();
    Draft draft = job.draft();
    boolean borrows = flashStart > draft.start() || flashEnd < job.end();
    long floor = (borrows ? quota.loanFloor() : floorForMap(job)) - open.hintBytes();
    if (flashStart < flashEnd) {
      // Loans must not keep the map, or the collector, from the room that they may need.
      evictor.evictDownTo(quota.loanFloor() - open.hintBytes());
    }
    Inode file = tree.inode(open.address());
    int charged = file.get(Inode.PAGES);
    long roomy = quota.above(0);
    if (flashStart < flashEnd) {
      PageWriter.Batch batch = fillOut(file, draft, flashStart, flashEnd);
      pages.write(batch, open.lane, floor, () -> update(job, flashStart, flashEnd));
      if (paging.offsetOf(flashEnd) != 0 && !job.closing()) {
        pages.keepCached(batch, paging.indexOf(flashEnd));
      }
    } else {
      quota.transact(floor, () -> update(job, flashStart, flashEnd));
    }
    open.spend(
        tree.inode(open.address()).get(Inode.PAGES) - charged,
        (int) Math.max(0, roomy - quota.above(0)));
  }

  private long floorForMap(Job job) throws IOException {
    OpenInode open = job.file();
    boolean promised =
        open.hintPages() > 0
            && open.isHintedGrowth(
                job.draft().start(), job.end(), tree.inode(open.address()).size());
    return promised ? quota.hintFloor() : quota.metadataFloor();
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
    boolean growing = start > 0 && start >= oldSize && !job.closing();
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
