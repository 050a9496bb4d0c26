package io.minvfs.flash;

import io.minvfs.heap.FixedRecord;
import io.minvfs.journal.Field;
import java.io.IOException;

/** A write position: the unprogrammed rest of one erased block. */
public final class Lane {
  final FixedRecord home;

  /** The field of {@link #home} that holds the fence, or 0 if that is at the end of the block. */
  final Field slot;

  int next;
  int end;

  /**
   * No page from here on has been programmed, and that is committed. After a cut the lane goes on
   * from here, and so passes over any page that the cut tore, even one that looks erased.
   */
  int fence;

  /** The pages that the write in progress has still to program. */
  int expected;

  /** The pages programmed since the mount. The more they are, the more a cut may waste. */
  int programmed;

  long lastUse;
  boolean claimed;

  Lane(FixedRecord home, Field slot, int pagesPerBlock) throws IOException {
    this.home = home;
    this.slot = slot;
    next = home.get(slot);
    fence = next;
    end = next == 0 ? 0 : (next & -pagesPerBlock) + pagesPerBlock;
  }

  /** Returns the pages left before the lane needs a new block. */
  public int room() {
    return end - next;
  }

  /** Says how many pages are about to be programmed, so that one commit can fence them all. */
  public void expect(int pages) {
    expected = pages;
  }

  /** Ends a file's exclusive use of this lane. */
  public void release() {
    claimed = false;
  }

  /** Stores a fence in the open transaction. */
  void storeFence(int page, int blockEnd) throws IOException {
    home.set(slot, page < blockEnd ? page : 0);
  }
}
