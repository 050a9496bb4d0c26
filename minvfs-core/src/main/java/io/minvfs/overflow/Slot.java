package io.minvfs.overflow;

/**
 * Where a stored sheet or table node lies, packed in a {@code long}: a page, a position in it, and
 * the <i>twin</i> block, which has a copy of that page in the same place.
 */
final class Slot {
  /** Nothing is stored. No real slot is this, because a block is never its own twin. */
  static final long NONE = 0;

  /** Both copies were unreadable when they should have moved. Reading it is an error. */
  static final long LOST = -1;

  private static final int POSITION_SHIFT = 30;
  private static final int TWIN_SHIFT = 36;

  private Slot() {}

  static long of(int page, int position, int twin) {
    return page | ((long) position << POSITION_SHIFT) | ((long) twin << TWIN_SHIFT);
  }

  static int page(long slot) {
    return (int) slot & ((1 << POSITION_SHIFT) - 1);
  }

  static int position(long slot) {
    return (int) (slot >>> POSITION_SHIFT) & ((1 << (TWIN_SHIFT - POSITION_SHIFT)) - 1);
  }

  static int twin(long slot) {
    return (int) (slot >>> TWIN_SHIFT);
  }
}
