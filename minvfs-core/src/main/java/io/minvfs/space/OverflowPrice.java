package io.minvfs.space;

import io.minvfs.hal.NandGeometry;
import io.minvfs.overflow.FramePlan;
import io.minvfs.overflow.Sizing;

/**
 * What metadata costs on the NAND once the NVRAM is full, for one pair of chips. Each method takes
 * the bytes of all the metadata, block-info included. The quota and the space model share it.
 *
 * @param emptyBytes the metadata of an empty volume. What of it overflows is paid for by the spares
 */
public record OverflowPrice(Sizing sizing, FramePlan frames, NandGeometry chip, long emptyBytes) {
  /** A run of a whole block takes this much of a map, at most. */
  private static final int BYTES_PER_RUN = 8;

  /** An inode, a long name and a split of the name index. */
  private static final int SHEETS_FOR_A_NAME = 4;

  public OverflowPrice(FramePlan frames, NandGeometry chip, long emptyBytes) {
    this(new Sizing(chip), frames, chip, emptyBytes);
  }

  public long overflowBytes(long bytes) {
    return Math.max(0, sheetsOf(bytes) - frames.count()) * frames.sheetBytes();
  }

  /** Returns the pages that are taken from what files may use. */
  public long pages(long bytes) {
    return sizing.pagesFor(Math.max(0, sheetsOf(bytes) - sheetsOf(freeBytes())));
  }

  /** Returns the NAND pages to set aside, spare ones included. */
  public long keptPages(long bytes) {
    return sizing.pagesKeptFor(mostStored(bytes));
  }

  /** Returns {@link #keptPages} in whole blocks. */
  public int blocks(long bytes) {
    return (int) ((keptPages(bytes) + chip.pagesPerBlock() - 1) / chip.pagesPerBlock());
  }

  /** Returns how many of those must be empty of file data by now. */
  int emptyBlocks(long bytes) {
    return sizing.blocksFor(mostStored(bytes));
  }

  /** Sheets may fall unevenly into sets, so not all frames count. */
  private long mostStored(long bytes) {
    return Math.max(0, sheetsOf(bytes) - frames.count() * 3L / 4);
  }

  /** Returns the metadata that is charged nothing. */
  private long freeBytes() {
    return Math.max((long) frames.count() * frames.sheetBytes(), emptyBytes);
  }

  long pagesForOneFile() {
    return sizing.pagesFor(sheetsOf((long) chip.blocks() * BYTES_PER_RUN) + SHEETS_FOR_A_NAME) + 1;
  }

  private long sheetsOf(long bytes) {
    return (bytes + frames.sheetBytes() - 1) / frames.sheetBytes();
  }
}
