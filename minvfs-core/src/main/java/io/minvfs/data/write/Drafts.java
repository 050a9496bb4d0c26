package io.minvfs.data.write;

import io.minvfs.data.map.Paging;
import io.minvfs.error.VolumeException;
import io.minvfs.heap.HeapFullException;
import io.minvfs.journal.Work;
import io.minvfs.space.Quota;
import io.minvfs.tree.Inode;
import io.minvfs.tree.Tree;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Gathers writes in RAM and decides when they are committed. A file has at most one draft, and a
 * write elsewhere commits it first, so writes become durable in order. A draft claims its NAND
 * pages as it is written. It waits only if it can claim the heap for its map too, so "no space"
 * reaches the write and never a later force.
 */
final class Drafts {
  private static final int MOST_DRAFTS = 8;
  private static final int MOST_WINDOW_PAGES = 32;
  private static final int MOST_WINDOW_BYTES = 128 << 10;

  /** More heap than mapping one draft can take. */
  private static final int HEAP_PER_DRAFT = 600;

  private final Tree tree;
  private final Occupancy occupancy;
  private final DraftCommitter committer;
  private final Room room;
  private final Quota quota;
  private final Paging paging;
  private final int windowPages;
  private final List<OpenInode> waiting = new ArrayList<>();
  private final Deque<Draft> spare = new ArrayDeque<>();

  Drafts(
      Tree tree,
      Occupancy occupancy,
      DraftCommitter committer,
      Room room,
      Quota quota,
      Paging paging,
      int pagesPerBlock) {
    this.tree = tree;
    this.occupancy = occupancy;
    this.committer = committer;
    this.room = room;
    this.quota = quota;
    this.paging = paging;
    this.windowPages =
        Math.min(Math.min(MOST_WINDOW_PAGES, pagesPerBlock), MOST_WINDOW_BYTES / paging.pageSize());
  }

  /** Writes all of {@code from}, or fails with its position after the bytes that stay written. */
  void write(OpenInode file, long position, ByteBuffer from, boolean durable, long now)
      throws IOException {
    int length = from.remaining();
    if (file.draft != null
        && (durable
            || !file.draft.accepts(position, length)
            || outrunsHint(file, position + length))) {
      flush(file);
    }
    claimPages(file, position, position + length);
    boolean writeThrough = durable;
    if (file.draft == null && waiting.size() >= MOST_DRAFTS && !durable) {
      writeThrough = !tryFlush(waiting.get(0));
    }
    Draft draft = file.draft != null ? file.draft : begin(file, position);
    int origin = from.position();
    try {
      draft.modifyNanos = now;
      fill(file, draft, position, from);
      if (writeThrough || !promise(file, draft)) {
        commit(new DraftCommitter.Job(file, draft, draft.end(), draft.end()));
        discard(file);
      }
    } catch (IOException e) {
      draft.retractTo(position);
      from.position(origin + (int) Math.max(0, draft.start() - position));
      if (draft.isEmpty()) {
        discard(file);
      } else {
        file.claimForDraft(
            Math.min(
                file.draftPages(), paging.pagesFor(draft.end()) - paging.indexOf(draft.start())));
      }
      throw e;
    }
  }

  /** Commits the file's draft, if it has one. After a failure the draft is still there. */
  void flush(OpenInode file) throws IOException {
    Draft draft = file.draft;
    if (draft != null) {
      committer.commit(new DraftCommitter.Job(file, draft, draft.end(), draft.end()));
      discard(file);
    }
  }

  boolean any() {
    return !waiting.isEmpty();
  }

  void discard(OpenInode file) {
    if (file.draft != null) {
      spare.push(file.draft);
      waiting.remove(file);
      file.draft = null;
    }
    file.claimForDraft(0);
    file.promiseDraft(0);
  }

  /** Commits every draft that can be, and then throws the first failure. */
  void flushAll() throws IOException {
    IOException first = null;
    for (OpenInode file : List.copyOf(waiting)) {
      try {
        flush(file);
      } catch (IOException e) {
        first = first == null ? e : first;
      }
    }
    if (first != null) {
      throw first;
    }
  }

  /**
   * Runs work. If the heap is short, the drafts but one file's give up their claims by committing.
   */
  void yieldingClaims(@Nullable OpenInode except, Work work) throws IOException {
    try {
      work.run();
    } catch (HeapFullException e) {
      boolean any = false;
      for (OpenInode file : List.copyOf(waiting)) {
        any |= file != except && tryFlush(file);
      }
      if (!any) {
        throw e;
      }
      work.run();
    }
  }

  private void commit(DraftCommitter.Job job) throws IOException {
    yieldingClaims(job.file(), () -> committer.commit(job));
  }

  /** Returns whether the heap for a draft's map is set aside, so that the draft may wait. */
  private boolean promise(OpenInode file, Draft draft) throws IOException {
    if (file.isPromised(draft.start(), draft.end(), tree.inode(file.address()).size())) {
      return true;
    }
    boolean granted =
        quota.canClaim(HEAP_PER_DRAFT)
            || (!quota.overflow().isGrown() && room.spill(HEAP_PER_DRAFT, () -> {}));
    file.promiseDraft(granted ? HEAP_PER_DRAFT : 0);
    return granted;
  }

  /** Returns whether a write would take a draft past the size hint that promised it. */
  private static boolean outrunsHint(OpenInode file, long end) {
    return file.draft != null
        && file.hintPages() > 0
        && file.draft.end() <= file.hintedSize
        && end > file.hintedSize;
  }

  /** Another file's failure is that file's to hear of, when it is forced or closed. */
  private boolean tryFlush(OpenInode file) throws IOException {
    try {
      flush(file);
      return true;
    } catch (VolumeException e) {
      return false;
    }
  }

  /** Returns the file's size with its draft. */
  long sizeOf(OpenInode file) throws IOException {
    long size = tree.inode(file.address()).size();
    return file.draft == null ? size : Math.max(size, file.draft.end());
  }

  private void claimPages(OpenInode file, long position, long end) throws IOException {
    int first = file.draft == null ? paging.indexOf(position) : paging.pagesFor(file.draft.end());
    int endIndex = paging.pagesFor(end);
    if (first < endIndex) {
      Inode inode = tree.inode(file.address());
      long pages = file.draftPages() + occupancy.holesIn(inode, first, endIndex);
      quota.requirePages(pages - file.claimedPages());
      file.claimForDraft(pages);
    }
  }

  private Draft begin(OpenInode file, long position) throws IOException {
    boolean isEmpty = tree.inode(file.address()).size() == 0;
    Draft draft = spare.isEmpty() ? new Draft(paging, windowPages) : spare.pop();
    draft.begin(position);
    draft.writesWholeFile = isEmpty && position == 0;
    file.draft = draft;
    waiting.add(file);
    return draft;
  }

  private void fill(OpenInode file, Draft draft, long position, ByteBuffer from)
      throws IOException {
    boolean mustStayWhole = from.remaining() <= paging.pageSize();
    if (position < draft.end()) {
      draft.put(position, from, from.remaining(), mustStayWhole);
      return;
    }
    while (from.hasRemaining()) {
      if (draft.room() < (mustStayWhole ? from.remaining() : 1)) {
        spill(file, draft);
      }
      draft.put(draft.end(), from, Math.min(from.remaining(), draft.room()), mustStayWhole);
    }
  }

  /**
   * Commits the whole pages of a full draft and keeps the rest, so that a stream of odd-sized
   * writes passes through neither the NVRAM nor half-filled pages. If a small write crosses the
   * last page boundary, its first part is programmed but the file's size stops short of it.
   */
  private void spill(OpenInode file, Draft draft) throws IOException {

    long shownEnd = draft.wholeUpTo(tree.inode(file.address()).size());
    long end = shownEnd < 0 ? draft.end() : draft.lastBoundary();
    commit(new DraftCommitter.Job(file, draft, end, shownEnd < 0 ? end : shownEnd));
    draft.dropBefore(end);
  }
}
