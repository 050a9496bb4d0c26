package io.minvfs.data.write;

import io.minvfs.data.map.Paging;
import io.minvfs.data.map.UnreadablePageException;
import io.minvfs.heap.HeapFullException;
import io.minvfs.space.Purpose;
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

  private final Paging paging;
  private long hand;

  Evictor(Tree tree, WriteBuffer buffer, PageWriter pages, Paging paging) {
    this.tree = tree;
    this.buffer = buffer;
    this.pages = pages;

    this.paging = paging;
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
        pages.rewrite(inode, index, Purpose.RELEASE);
      }
    }
  }

  private boolean tryEvict(int inode, int index) throws IOException {
    try {
      pages.rewrite(inode, index, Purpose.RELEASE);
      return true;
    } catch (HeapFullException | UnreadablePageException e) {
      return false;
    }
  }
}
