package io.minvfs.data.write;

import io.minvfs.data.map.Paging;
import io.minvfs.heap.NvramRecord;
import io.minvfs.heap.SearchTree;
import io.minvfs.journal.Field;

/**
 * A view of one record of the write buffer: a range of a file's bytes that overrides the NAND. A
 * file is cut into equal cells, and each cell has at most one patch, so the patches of a page are
 * few enough to drop in one transaction.
 *
 * <p>A <i>wide</i> patch stands for all the cells of a page. It goes by the key of the last, so a
 * search from anywhere in the page finds it.
 */
public record Patch(NvramRecord record, int cellShift) {
  /** The inode's address over 4, then 34 bits of cell number. */
  static final Field KEY = SearchTree.RIGHT.next(8);

  /** Where the range starts, from the start of its cell. Negative in a wide patch. */
  static final Field START = KEY.next(2);

  static final int HEADER_BYTES = START.end();

  private static final int CELL_BITS = 34;

  static long keyOf(int inode, long cell) {
    return ((long) (inode >>> 2) << CELL_BITS) + cell;
  }

  public long key() {
    return record.get(KEY);
  }

  public int inode() {
    return (int) (key() >>> CELL_BITS) << 2;
  }

  /** Returns the file position of the first byte. */
  public long start() {
    return ((key() & ((1L << CELL_BITS) - 1)) << cellShift) + offset();
  }

  /** Returns the file position after the last byte. */
  public long end() {
    return start() + record.length() - HEADER_BYTES;
  }

  /** Returns whether the range has bytes and stays in its cell or page. Only tampering says no. */
  public boolean isWellFormed(Paging paging) {
    boolean isWide =
        offset() == (1 << cellShift) - paging.pageSize()
            && paging.offsetOf(start()) == 0
            && limit() >= start() + paging.pageSize();
    return key() >= 0
        && end() > start()
        && (offset() >= 0 || isWide)
        && offset() + end() - start() <= 1 << cellShift;
  }

  /** Returns the key of the first cell that the patch stands for. */
  public long firstKey() {
    return key() + (offset() >> cellShift);
  }

  /** Returns the file position up to which the record can grow in place. */
  long limit() {
    return start() + record.size() - HEADER_BYTES;
  }

  /** Returns where in the record a file position lies. */
  int offsetOf(long position) {
    return HEADER_BYTES + (int) (position - start());
  }

  void setEnd(long end) {
    record.set(NvramRecord.LENGTH, offsetOf(end));
  }

  private int offset() {
    return (short) record.get(START);
  }
}
