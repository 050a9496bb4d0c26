package io.minvfs.data.map;

/** A file's pages from {@code index} on, lying one after another from {@code page}; or a hole. */
public record Run(int index, int count, int page) {
  /** The {@code page} of a run that is on no page and reads as zeros. */
  public static final int HOLE = -1;

  public boolean isHole() {
    return page == HOLE;
  }

  /** Returns the index after the run's last page. */
  public int end() {
    return index + count;
  }

  /** Returns the part of this run between two indexes inside it. */
  Run slice(int from, int to) {
    return new Run(from, to - from, isHole() ? HOLE : page + from - index);
  }

  /** Returns whether {@code next} carries on where this ends, in the file and on the chip. */
  public boolean joins(Run next) {
    return next.index == end() && next.page == page + count;
  }
}
