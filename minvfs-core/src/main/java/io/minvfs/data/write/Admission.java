package io.minvfs.data.write;

/**
 * Keeps a full write buffer from thrashing. A page that leaves after one write cost more than
 * programming it at once would have. While evictions come that often, most writes that would need
 * one go straight to the NAND. The few that are let in find the pages that have turned hot.
 */
final class Admission {
  /** The buffered writes that an eviction must be shared by to pay for itself. */
  private static final int WRITES_FOR_AN_EVICTION = 2;

  /** Bounds the memory of the past, so that a change of workload shows within this many writes. */
  private static final int MOST_CREDIT = 64;

  private static final int ONE_IN = 16;

  private int credit = MOST_CREDIT;
  private int refused;

  void noteBuffered() {
    credit = Math.min(MOST_CREDIT, credit + 1);
  }

  void noteEvicted() {
    credit = Math.max(-MOST_CREDIT, credit - WRITES_FOR_AN_EVICTION);
  }

  /** Returns whether a write that finds the buffer full may evict others' pages to get in. */
  boolean mayEvict() {
    if (credit > 0) {
      return true;
    }
    refused = (refused + 1) % ONE_IN;
    return refused == 0;
  }
}
