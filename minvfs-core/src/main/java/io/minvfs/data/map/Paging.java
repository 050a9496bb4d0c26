package io.minvfs.data.map;

/** Converts between byte positions in a file and its page indexes. */
public record Paging(int shift) {
  public static Paging of(int pageSize) {
    return new Paging(Integer.numberOfTrailingZeros(pageSize));
  }

  public int pageSize() {
    return 1 << shift;
  }

  public long maxFileSize() {
    return startOf(FileMap.INDEX_LIMIT);
  }

  public int indexOf(long position) {
    return (int) (position >>> shift);
  }

  public int offsetOf(long position) {
    return (int) position & (pageSize() - 1);
  }

  public long startOf(int index) {
    return (long) index << shift;
  }

  /** Returns the pages that a file of this size spans. */
  public int pagesFor(long size) {
    return indexOf(size + pageSize() - 1);
  }
}
