package io.minvfs.data.write;

import io.minvfs.data.map.Paging;
import io.minvfs.data.map.PieceCodec;
import io.minvfs.data.write.BufferPolicy.Use;
import io.minvfs.data.write.Compressor.Made;
import io.minvfs.data.write.Differ.Change;
import io.minvfs.data.write.PageWriter.Batch;
import io.minvfs.data.write.PageWriter.Order;
import io.minvfs.heap.Heap;
import io.minvfs.journal.TransactionTooLargeException;
import io.minvfs.space.Budget;
import io.minvfs.tree.Inode;
import io.minvfs.tree.Tree;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;

/**
 * Makes a draft durable in one transaction. Whole pages go to the NAND, as pieces where they end a
 * span that shrinks. The partial page at either end goes to the write buffer if the layout has one
 * and it can be had cheaply; otherwise it is filled out with the file's old bytes and programmed
 * too.
 */
final class DraftCommitter {

  private final Heap heap;
  private final Tree tree;
  private final Budget budget;
  private final WriteBuffer buffer;
  private final Occupancy occupancy;
  private final PageWriter pages;
  private final Compressor compressor;
  private final Packer packer;
  private final Evictor evictor;
  private final BufferPolicy policy;
  private final Placement placement;
  private final Differ differ;
  private final Paging paging;

  DraftCommitter(
      Layers layers,
      PageWriter pages,
      Compressor compressor,
      Packer packer,
      Evictor evictor,
      BufferPolicy policy) {
    this.heap = layers.heap();
    this.tree = layers.tree();
    this.budget = layers.budget();
    this.buffer = layers.buffer();
    this.occupancy = layers.occupancy();
    this.pages = pages;
    this.compressor = compressor;
    this.packer = packer;
    this.evictor = evictor;
    this.policy = policy;
    this.placement = new Placement(layers, compressor, packer, evictor, policy);
    this.differ = new Differ(layers);
    this.paging = buffer.paging();
  }

  void commit(Job job) throws IOException {
    try {
      if (buffer.isEnabled() && (tryChangesOnly(job) || tryWithBuffer(job))) {
        return;
      }
      policy.makeWay(0, 0);
      commit(job, job.draft().start(), job.end());
    } catch (TransactionTooLargeException e) {
      // Too many patches to drop at once. Merging them first changes nothing that shows.
      long start = job.draft().start();
      evictor.evictRange(job.file().address(), paging.indexOf(start), paging.pagesFor(job.end()));
      commit(job, start, job.end());
    }
  }

  long lastBoundary(OpenInode open, Draft draft) throws IOException {
    return placement.lastBoundary(open, draft);
  }

  /** Compresses or packs the end of a file that was written in several goes, and is closed now. */
  void finish(OpenInode open) throws IOException {
    Inode file = tree.inode(open.address());
    if (open.endsLate && file.size() > 0 && compressor.applies(open, file)) {
      Made piece = compressor.make(file, paging.indexOf(file.size() - 1));
      if (piece != null) {
        pages.replace(open.address(), piece);
      } else {
        heap.store().transact(() -> packer.mark(file, true));
      }
    }
  }

  private boolean tryWithBuffer(Job job) throws IOException {
    Placement.Split split = placement.split(job);
    if (split != null) {
      commit(job, split.flashStart(), split.flashEnd());
    }
    return split != null;
  }

  private boolean tryChangesOnly(Job job) throws IOException {
    Draft draft = job.draft();
    Inode file = tree.inode(job.file().address());
    List<Change> changes =
        job.end() > file.size() || job.end() - draft.start() <= Placement.MOST_BUFFERED_BYTES
            ? null
            : differ.changesOf(file, draft, job.end(), Placement.MOST_BUFFERED_BYTES);
    if (changes == null || (!changes.isEmpty() && !placement.admit(file, changes))) {
      return false;
    }
    int claimed =
        occupancy.holesIn(file, paging.indexOf(draft.start()), paging.pagesFor(job.end()));
    heap.store()
        .transact(
            () -> {
              Inode inode = tree.inode(file.address());
              for (Change change : changes) {
                int index = paging.indexOf(change.start());
                budget.charge(inode, occupancy.holesIn(inode, index, index + 1));
                buffer.write(
                    inode,
                    change.start(),
                    change.end(),
                    draft.window,
                    draft.offsetOf(change.start()),
                    false);
              }
              inode.modified(draft.modifyNanos);
              packer.mark(inode, false);
            });
    job.file().spend(claimed, 0);
    differ.notePaid();
    return true;
  }

  /** Sends the bytes between two positions to the NAND, and those around them to the buffer. */
  private void commit(Job job, long flashStart, long flashEnd) throws IOException {
    OpenInode open = job.file();
    Draft draft = job.draft();
    Inode file = tree.inode(open.address());
    int newPages =
        occupancy.holesIn(file, paging.indexOf(draft.start()), paging.pagesFor(job.end()));
    int free = heap.freeBytes();
    boolean packsEnd = placement.useOf(job, file) == Use.END;
    if (flashStart < flashEnd) {
      Batch batch = fillOut(file, draft, flashStart, flashEnd);
      boolean unfinished = paging.offsetOf(flashEnd) != 0 && !job.isFinal(paging);
      boolean endsLog =
          unfinished
              && (batch.count() == 1
                  || (paging.offsetOf(flashStart) != 0 && flashEnd > file.size()));
      Order order = orderFor(job, file, batch, flashEnd, endsLog);
      boolean isInPiece =
          !order.pieces().isEmpty()
              && paging.startOf(order.pieces().get(order.pieces().size() - 1).end()) >= job.end();
      if (job.end() > file.size()) {
        endWaiting(order, batch);
      }
      pages.write(order, () -> update(job, flashStart, flashEnd, newPages, packsEnd && !isInPiece));
      if (unfinished) {
        pages.keepCached(open.address(), batch, paging.indexOf(flashEnd));
      }
    } else {
      heap.store().transact(() -> update(job, flashStart, flashEnd, newPages, packsEnd));
    }
    open.spend(newPages, free - heap.freeBytes());
    open.endsLate =
        open.wasEmpty
            && !draft.writesWholeFile
            && PieceCodec.mayShrink(
                draft.window, draft.offsetOf(draft.start()), (int) (job.end() - draft.start()));
  }

  /**
   * If an append ends a span that does not become a piece, the pages that waited for it go first.
   */
  private void endWaiting(Order order, Batch batch) throws IOException {
    int first = batch.firstIndex();
    int spanStart = first & -compressor.span();
    boolean isPiece =
        !order.pieces().isEmpty() && order.pieces().get(0).stored().index() == spanStart;
    if (!isPiece && first + batch.count() >= spanStart + compressor.span()) {
      evictor.evictWaiting(order.inode(), spanStart, first);
    }
  }

  /** Makes a piece of each span that an append ends, where that pays. The rest stays pages. */
  private Order orderFor(Job job, Inode file, Batch batch, long flashEnd, boolean endsLog)
      throws IOException {
    List<Batch> batches = new ArrayList<>(1);
    List<Made> pieces = new ArrayList<>(0);
    int end = batch.firstIndex() + batch.count();
    int plain = batch.firstIndex();
    int span = compressor.span();
    if (job.draft().start() >= file.size()
        && batch.lostBytes() == 0
        && compressor.applies(job.file(), file)) {
      for (int first = plain & -span; first < end; first += span) {
        int fresh = Math.max(first, batch.firstIndex());
        long stop = Math.min(flashEnd, paging.startOf(first + span));
        boolean ends =
            stop == paging.startOf(first + span) || (stop == job.end() && job.isFinal(paging));
        int offset = job.draft().offsetOf(paging.startOf(fresh));
        Made piece = ends ? compressor.make(file, first, fresh, stop, batch.data(), offset) : null;
        if (piece != null) {
          addPart(batches, batch, plain, fresh);
          pieces.add(piece);
          plain = piece.end();
        }
      }
    }
    addPart(batches, batch, plain, end);
    return new Order(file.address(), batches, pieces, job.file().lane, endsLog && plain < end);
  }

  private void addPart(List<Batch> batches, Batch whole, int from, int to) {
    if (from < to) {
      int offset = whole.offset() + (from - whole.firstIndex()) * paging.pageSize();
      batches.add(new Batch(from, to - from, whole.data(), offset, whole.lostBytes()));
    }
  }

  /** Completes the first and last page in the window, where the draft does not reach. */
  private Batch fillOut(Inode file, Draft draft, long start, long end) throws IOException {
    int first = paging.indexOf(start);
    int endIndex = paging.pagesFor(end);
    int offset = draft.offsetOf(paging.startOf(first));
    int lost =
        buffer.fillWhatIsLeft(
            file, paging.startOf(first), start, draft.window, offset, start >= file.size());
    buffer.fill(
        file,
        /* start= */ end,
        /* end= */ paging.startOf(endIndex),
        draft.window,
        draft.offsetOf(end));
    return new Batch(first, endIndex - first, draft.window, offset, lost);
  }

  /** The part of the transaction that is not the map: the charge, the patches and the inode. */
  private void update(Job job, long flashStart, long flashEnd, int newPages, boolean packsEnd)
      throws IOException {
    Draft draft = job.draft();
    Inode file = tree.inode(job.file().address());
    long start = draft.start();
    long oldSize = file.size();
    long newSize = Math.max(oldSize, job.shownEnd());
    budget.charge(file, newPages);
    boolean growing = job.growsLog(file);
    buffer.write(file, start, flashStart, draft.window, draft.offsetOf(start), growing);
    if (growing && 0 < flashEnd && flashEnd < job.end() && policy.affordsAWidePatch()) {
      buffer.widen(file, flashEnd);
    }
    buffer.write(file, flashEnd, job.end(), draft.window, draft.offsetOf(flashEnd), growing);
    int lastPages = paging.pagesFor(newSize);
    if (lastPages != paging.pagesFor(oldSize)
        || (flashStart < flashEnd && paging.pagesFor(flashEnd) == lastPages)) {
      file.setStaleTail(newSize < job.end());
    }
    file.setSize(newSize);
    file.modified(draft.modifyNanos);
    packer.mark(file, packsEnd);
  }
}
