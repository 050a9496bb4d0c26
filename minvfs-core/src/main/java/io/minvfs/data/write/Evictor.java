package io.minvfs.data.write;

import io.minvfs.data.map.Paging;
import io.minvfs.data.map.UnreadablePageException;
import io.minvfs.heap.HeapFullException;
import io.minvfs.heap.RecordStore;
import io.minvfs.space.Quota;
import io.minvfs.tree.Inode;
import io.minvfs.tree.Tree;
import java.io.IOException;

/**
 * Calls in the write buffer's loans by moving patched pages to the NAND. A hand sweeps the buffer
 * in key order, so a file's pages leave in sequence and a hot page leaves once a round.
 */
final class Evictor {
  /** Pages that may fail to leave, being unreadable or too costly to map, before giving up. */
  private static final int MOST_REFUSALS = 16;

  private final Tree tree;
  private final WriteBuffer buffer;
  private final PageWriter pages;
  private final Quota quota;
  private final Paging paging;
  private long hand;

  Evictor(Tree tree, WriteBuffer buffer, PageWriter pages, Quota quota, Paging paging) {
    this.tree = tree;
    this.buffer = buffer;
    this.pages = pages;
    this.quota = quota;
    this.paging = paging;
  }

  /** Runs work again and again until it finds room or no loan is left. It must be repeatable. */
  void withRoom(RecordStore.Work work) throws IOException {
    for (int count = 1; ; count = Math.min(2 * count, 64)) {
      try {
        work.run();
        return;
      } catch (HeapFullException e) {
        if (!evict(count)) {
          throw e;
        }
      }
    }
  }

  /** Evicts until the heap is above a floor, as far as loans allow. Returns whether it is. */
  boolean evictDownTo(long floor) throws IOException {
    while (quota.above(floor) < 0) {
      if (!evict(1)) {
        return false;
      }
    }
    return true;
  }

  /** Evicts up to {@code count} pages, and returns whether any left. */
  boolean evict(int count) throws IOException {
    int evicted = 0;
    for (int refusals = 0; evicted < count && refusals < MOST_REFUSALS; ) {
      Patch patch = buffer.nextInSweep(hand);
      if (patch == null) {
        break;
      }
      int index = paging.indexOf(patch.start());
      hand = buffer.keyOf(tree.inode(patch.inode()), paging.startOf(index + 1));
      if (tryEvict(patch.inode(), index)) {
        evicted++;
      } else {
        refusals++;
      }
    }
    return evicted > 0;
  }

  /** Evicts every patched page in a range of one file. */
  void evictRange(int inode, int firstIndex, int endIndex) throws IOException {
    for (int index = firstIndex; index < endIndex; index++) {
      Inode file = tree.inode(inode);
      if (buffer.touchesPage(file, index)) {
        pages.rewrite(inode, index, quota.evictionFloor());
      }
    }
  }

  private boolean tryEvict(int inode, int index) throws IOException {
    try {
      pages.rewrite(inode, index, quota.evictionFloor());
      return true;
    } catch (HeapFullException | UnreadablePageException e) {
      return false;
    }
  }
}
