package io.minvfs.space;

import io.minvfs.flash.Spares;
import io.minvfs.hal.NandGeometry;
import io.minvfs.journal.Header;
import io.minvfs.overflow.FramePlan;
import io.minvfs.overflow.Sizing;
import org.jspecify.annotations.Nullable;

/**
 * The one formula of space, for one pair of chips. The {@link Budget} and the space model share it.
 *
 * <pre>
 * pages left = min(capacity, good pages - working room - overflow(metadata) - rescue) - data
 * metadata   = records + growth of the maps + a full write buffer
 * </pre>
 *
 * <p>It prices the worst placement, so where the bytes really lie cannot change the answer. A
 * volume with no overflow pays nothing for it, and has the NVRAM for a ceiling.
 */
public final class Tariff {
  /** The most that one change to names allocates: an inode, a long name and two index nodes. */
  public static final int CHANGE_BYTES = 1024;

  /** A larger buffer saves few more programs, and each byte of it is priced. */
  private static final int MOST_BUFFER_BYTES = 256 << 10;

  /** A rescue record takes 20% of the size of the records, and 37% if the names are random. */
  private static final int RESCUE_PERCENT = 40;

  private static final int REMEMBERED = 8;

  private final NandGeometry chip;
  private final int capacityBlocks;
  private final @Nullable FramePlan frames;
  private final Sizing sizing;

  // Nearly every call asks for one of a few prices, and each takes a dozen divisions.
  private final long[] pricedSheets = new long[REMEMBERED];
  private final long[] prices = new long[REMEMBERED];

  /** {@code frames} is null for a volume whose metadata cannot overflow. */
  public Tariff(NandGeometry chip, int capacityBlocks, @Nullable FramePlan frames) {
    this.chip = chip;
    this.capacityBlocks = capacityBlocks;
    this.frames = frames;
    this.sizing = new Sizing(chip);
  }

  /** Returns whether an overflow that is always open leaves files half of this NAND or more. */
  public static boolean affordsOverflow(NandGeometry chip) {
    long working = (long) Spares.workingBlocks(chip, 0) * chip.pagesPerBlock();
    return 2 * new Sizing(chip).pagesKeptFor(0) <= working;
  }

  public boolean overflows() {
    return frames != null;
  }

  /** Returns the pages that are left. A load fits if this is not negative. */
  public long pagesLeft(Load load, int badBlocks) {
    long room = pagesOf(Spares.workingBlocks(chip, badBlocks)) - pagesForMetadata(load);
    return Math.min(pagesOf(capacityBlocks), room) - load.pages();
  }

  /**
   * Returns the pages that one more file can take, however it is written; or, negated, the pages
   * that are lacking for an empty one.
   */
  public long usablePages(Load load, int badBlocks) {
    long most = pagesLeft(withFile(load, 0), badBlocks);
    long pages = Math.min(0, most);
    for (long step = Long.highestOneBit(Math.max(0, most)); step > 0; step /= 2) {
      pages += pagesLeft(withFile(load, pages + step), badBlocks) >= 0 ? step : 0;
    }
    return pages;
  }

  /** Returns the {@link #usablePages} of an empty volume, wherever gaps may lie in its heap. */
  public long totalPages(long emptyBytes, boolean mapsKnown, int badBlocks) {
    Load empty = new Load(0, 0, emptyBytes + CHANGE_BYTES, mapsKnown ? 0 : Load.MAPS_UNKNOWN, 0);
    return Math.max(0, usablePages(empty, badBlocks));
  }

  /**
   * Returns a load with one more file. The last term allows for the gaps that growing maps leave.
   */
  private static Load withFile(Load load, long pages) {
    return load.plus(pages, 1, CHANGE_BYTES + pages / 4);
  }

  /** Returns whether data and metadata, as they lie now, leave the collector too little room. */
  public boolean isOverdrawn(long dataPages, long overflowPages, int badBlocks) {
    return dataPages + overflowPages > pagesOf(Spares.mostBlocksInUse(chip, badBlocks));
  }

  /** Returns how many more blocks may fail before a volume with few files loses room. */
  public int spareBlocks(int badBlocks) {
    long room = pagesOf(Spares.workingBlocks(chip, badBlocks) - capacityBlocks);
    Load full = new Load(pagesOf(capacityBlocks), 1, 0, frames == null ? Load.MAPS_UNKNOWN : 0, 0);
    return (int) Math.max(0, (room - pagesForMetadata(full)) / chip.pagesPerBlock());
  }

  /** Returns whether saving this many pages pays for this much more metadata, if that overflows. */
  public boolean isWorth(int pagesSaved, int metadataBytes) {
    long many = 1 << 12;
    long price =
        sizing.pagesKeptFor(many * metadataBytes / Header.sheetBytes(chip))
            - sizing.pagesKeptFor(0);
    return many * pagesSaved > price;
  }

  /** Returns the NAND pages to set aside for this much metadata, block-info included. */
  public long overflowPages(long metadataBytes) {
    if (frames == null) {
      return 0;
    }
    // Sheets may fall unevenly into sets, so not all frames count.
    long stored = Math.max(0, frames.sheetsOf(metadataBytes) - frames.count() * 3L / 4);
    int seat = (int) stored & (REMEMBERED - 1);
    if (prices[seat] == 0 || pricedSheets[seat] != stored) {
      pricedSheets[seat] = stored;
      prices[seat] = sizing.pagesKeptFor(stored);
    }
    return prices[seat];
  }

  /**
   * Returns what the write buffer may hold when the NVRAM is short: half the frames, and one log's
   * last page on any NVRAM. Patches that wandered to the NAND would cost more than they save.
   */
  public long bufferBytes() {
    if (frames == null) {
      return 0;
    }
    long half = (long) frames.count() * frames.sheetBytes() / 2;
    return Math.max(chip.pageSize() * 9L / 8, Math.min(MOST_BUFFER_BYTES, half));
  }

  private long pagesForMetadata(Load load) {
    if (frames == null) {
      return 0;
    }
    long metadata = load.recordBytes() + load.mapGrowth() + bufferBytes();
    long rescue = load.recordBytes() * RESCUE_PERCENT / 100 / chip.pageSize();
    return overflowPages(Math.max(load.sheetBytes(), metadata)) + rescue;
  }

  private long pagesOf(int blocks) {
    return (long) blocks * chip.pagesPerBlock();
  }
}
