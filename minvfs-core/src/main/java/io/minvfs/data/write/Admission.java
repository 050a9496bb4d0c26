package io.minvfs.data.write;

/**
 * Keeps a full write buffer from thrashing. A page that leaves after a write or two cost more than
 * programming it at once would have. While pages leave that early, most writes to further pages go
 * straight to the NAND. The few that are let in find the pages that have turned hot.
 */
final class Admission {
  /** The buffered writes that a page's stay must have served to pay for itself. */
  private static final int WRITES_FOR_A_STAY = 2;

  /** The same while metadata overflows, when patches also push other sheets out of the NVRAM. */
  private static final int WRITES_FOR_A_CROWDED_STAY = 6;

  /** Bounds the memory of the past, so that a change of workload shows within this many writes. */
  private static final int MOST_CREDIT = 64;

  private static final int ONE_IN = 48;

  private int credit = MOST_CREDIT;
  private int refused;

  void noteBuffered() {
    credit = Math.min(MOST_CREDIT, credit + 1);
  }

  /** Notes that a page left the buffer for want of room. */
  void notePushedOut(boolean crowded) {
    credit =
        Math.max(-MOST_CREDIT, credit - (crowded ? WRITES_FOR_A_CROWDED_STAY : WRITES_FOR_A_STAY));
  }

  /** Returns whether a write may bring a further page into a buffer that is short of room. */
  boolean admits() {
    if (credit > 0) {
      return true;
    }
    refused = (refused + 1) % ONE_IN;
    return refused == 0;
  }
}
