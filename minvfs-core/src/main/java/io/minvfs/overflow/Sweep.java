package io.minvfs.overflow;

/**
 * The arithmetic of cleaning. A hand goes round the table in order, and stores each item again. One
 * lap after a block was closed nothing in it is in use, so no count of live slots is needed, and
 * neighbouring sheets stay near each other.
 *
 * <p>Every slot that is written, or lost to a cut, adds to a debt that only the hand's progress
 * pays off. The rate is such that a lap ends within {@link Sizing#lapSlots}.
 *
 * <p>A hand is the number of the lap in its top 8 bits, which wrap, and a sheet's index below.
 */
final class Sweep {
  private static final int LAP = 1 << 24;

  /** The debt that {@link Sizing#LAG_SLOTS} leaves room for. */
  private static final int MOST_DEBT = Sizing.LAG_SLOTS / 2;

  private Sweep() {}

  static int indexOf(int hand) {
    return hand & (LAP - 1);
  }

  /** Returns the hand at an index of the same lap. */
  static int at(int hand, int index) {
    return (hand & -LAP) + index;
  }

  static int aLapAfter(int hand) {
    return hand + LAP;
  }

  /** Returns the steps that a hand takes until it has passed an index. They are at most a lap. */
  static int stepsPast(int hand, int index) {
    return indexOf(index - hand) + 1;
  }

  /** Returns the hand that lies a lap before the one which is this many steps ahead. */
  static int aLapBefore(int hand, int steps) {
    return hand + steps - LAP;
  }

  static boolean isALapApart(int earlier, int later) {
    return Integer.compareUnsigned(later - earlier, LAP) >= 0;
  }

  static boolean hasGoal(Root root) {
    return root.get(Root.GOAL) - root.get(Root.HAND) > 0;
  }

  /** Moves the hand, which has passed {@code items} on its way. */
  static void advance(Root root, int hand, int items) {
    if (at(hand, 0) != at(root.get(Root.HAND), 0)) {
      root.set(Root.LAST_PEAK, root.get(Root.PEAK));
      root.set(Root.PEAK, 0);
    }
    root.set(Root.HAND, hand);
    root.add(Root.DEBT, -items);
    if (!hasGoal(root)) {
      root.set(Root.GOAL, hand);
    }
  }

  /** Adds the debt for pages that were used up. */
  static void charge(Root root, int pages, Sizing sizing) {
    root.set(Root.PEAK, Math.max(root.get(Root.PEAK), root.get(Root.SLOTS)));
    root.set(Root.DEBT, Math.max(0, root.get(Root.DEBT) + owedFor(root, pages, sizing)));
  }

  /**
   * Returns the further items that a round must pass, after cuts have wasted this many pages. Cuts
   * that let only one round through at a time would otherwise run up debt, and with it borrowed
   * blocks, without end. Passing an item adds up to half an item's debt, so it takes twice as many.
   */
  static int arrears(Root root, int wastedPages, Sizing sizing) {
    long owed = owedFor(root, wastedPages, sizing);
    int tolerated = MOST_DEBT + Sizing.deferredItems(root.get(Root.SLOTS));
    return (int) (2 * Math.min(owed, Math.max(0, root.get(Root.DEBT) + owed - tolerated)));
  }

  private static long owedFor(Root root, int pages, Sizing sizing) {
    long slots = root.get(Root.SLOTS);
    long lap = sizing.lapSlots(slots);
    return ((long) pages * sizing.slotsPerPage * slots + lap - 1) / lap;
  }

  /** Returns the slots that writing some comes to, with the cleaning that they cause. */
  static long withCleaning(long written, Root root, Sizing sizing) {
    long lap = sizing.lapSlots(root.get(Root.SLOTS));
    return written * lap / (lap - root.get(Root.SLOTS));
  }

  /** Returns the most slots that were in use while the borrowed blocks were written. */
  static int peak(Root root) {
    return Math.max(root.get(Root.PEAK), root.get(Root.LAST_PEAK));
  }
}
