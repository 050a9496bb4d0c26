package io.minvfs.hal;

import org.jspecify.annotations.Nullable;

/**
 * The shape of a NAND chip.
 *
 * @param pageSize data bytes in a page: a power of two from 256 to 16,384
 * @param pagesPerBlock pages in an erase block: a power of two from 4 to 256
 * @param blocks erase blocks, bad ones included: at least 8, and at most 2^30 pages in all
 */
public record NandGeometry(int pageSize, int pagesPerBlock, int blocks) {
  /** Refuses a shape outside the limits, with a message fit for users. */
  public NandGeometry {
    requirePowerOfTwo("page size", pageSize, 256, 16_384);
    requirePowerOfTwo("number of pages in a block", pagesPerBlock, 4, 256);
    int mostBlocks = (1 << 30) / pagesPerBlock;
    if (blocks < 8 || blocks > mostBlocks) {
      throw new IllegalArgumentException(
          "the number of blocks must be from 8 to " + mostBlocks + ", not " + blocks);
    }
  }

  /** Returns the number of pages on the chip. */
  public int pages() {
    return blocks * pagesPerBlock;
  }

  /** Returns the data bytes in a block. */
  public int blockSize() {
    return pageSize * pagesPerBlock;
  }

  /** Returns the data bytes on the chip. */
  public long bytes() {
    return (long) blocks * blockSize();
  }

  /** Returns whether this is the older kind of NAND, with pages of at most 512 bytes. */
  public boolean smallPage() {
    return pageSize <= 512;
  }

  /**
   * Written out because every mount compares two geometries, and the first comparison that Java
   * generates for a record adds 30 ms to a process's start.
   */
  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof NandGeometry that
        && pageSize == that.pageSize
        && pagesPerBlock == that.pagesPerBlock
        && blocks == that.blocks;
  }

  @Override
  public int hashCode() {
    return (pageSize * 31 + pagesPerBlock) * 31 + blocks;
  }

  private static void requirePowerOfTwo(String what, int value, int least, int most) {
    if (value < least || value > most || Integer.bitCount(value) != 1) {
      throw new IllegalArgumentException(
          "the "
              + what
              + " must be a power of two from "
              + least
              + " to "
              + most
              + ", not "
              + value);
    }
  }
}
