package io.minvfs.model;

import io.minvfs.Layout;
import io.minvfs.data.map.FileOffsets;
import io.minvfs.flash.Spares;
import io.minvfs.flash.Superblock;
import io.minvfs.hal.NandGeometry;
import io.minvfs.heap.Kind;
import io.minvfs.journal.Header;
import io.minvfs.layout.Regions;
import io.minvfs.layout.Shape;
import io.minvfs.overflow.FramePlan;
import io.minvfs.space.Load;
import io.minvfs.space.Tariff;
import io.minvfs.tree.Entry;
import io.minvfs.tree.Ledger;
import io.minvfs.tree.NameIndex;
import io.minvfs.tree.Targets;
import io.minvfs.tree.Totals;
import io.minvfs.tree.Xattr;
import org.jspecify.annotations.Nullable;

/**
 * Predicts the metadata of a set of files, and how much of it an NVRAM leaves to overflow. Add the
 * files, then ask. The root is counted already. Each call takes constant time and memory, whatever
 * its count; a total that overflows throws {@link ArithmeticException}.
 *
 * <p>For {@code paper} this is the paper's R = f + g + h with the paper's own constants, which owe
 * nothing to the engine. A measurement that agrees with it is therefore evidence.
 */
public final class SpaceModel {
  private static final int PAPER_MANAGER = 28;
  private static final int PAPER_INODE_TABLE = 3072;
  private static final int PAPER_INODE = 140;
  private static final int PAPER_FILE_OFFSET = 140;
  private static final int PAPER_POINTERS = 32;

  /** The paper's 16 bytes for a block are 8, and 2 bits for each of 32 pages. */
  private static final int PAPER_BLOCK_INFO_BASE = 8;

  /** What an evicted patch leaves is of use to the next inode, unless it is this small. */
  private static final int MOST_GAP_BYTES = 64;

  /** With fewer frames than this, not even the records that every change touches stay in NVRAM. */
  private static final int LEAST_FRAMES = 8;

  private final boolean paper;
  private final Shape shape;
  private final NandGeometry chip;
  private final FileOffsets offsets;
  private long inodeBytes;
  private long offsetBytes;
  private long worstOffsetBytes;
  private long names;
  private long pages;
  private long smallFiles;
  private long longFiles;
  private @Nullable Savings savings;

  /** Takes the whole chip, spare blocks included. */
  public SpaceModel(Layout layout, NandGeometry chip) {
    this.paper = layout == Layout.PAPER;
    this.shape = Shape.of(layout);
    this.chip = chip;
    this.offsets = new FileOffsets(chip.pages());
    this.inodeBytes = paper ? PAPER_INODE : shape.padding().root();
  }

  /** Returns the smallest chip of this page and block size on which files may use {@code bytes}. */
  public static NandGeometry chipFor(int pageSize, int pagesPerBlock, long bytes) {
    long blocks = Math.max(2, ceilDiv(bytes, (long) pageSize * pagesPerBlock));
    long withSpares =
        Math.min(Integer.MAX_VALUE, blocks + Spares.forCapacity(blocks, pagesPerBlock));
    return new NandGeometry(pageSize, pagesPerBlock, (int) withSpares);
  }

  /** Returns the bytes of a chip that files may use. */
  public static long capacity(NandGeometry chip) {
    return (long) Spares.capacityBlocks(chip) * chip.blockSize();
  }

  /** Adds files that are stored as they are, unless {@link #lessSavings} says otherwise. */
  public SpaceModel addFiles(long count, long size, int nameBytes) {
    long filePages = ceilDiv(size, chip.pageSize());
    long groups = ceilDiv(filePages, PAPER_POINTERS);
    long worst = groups * PAPER_FILE_OFFSET;
    if (!paper) {
      long whole = filePages / PAPER_POINTERS * offsets.mostBytesForGroup(PAPER_POINTERS);
      int rest = offsets.mostBytesForGroup((int) (filePages % PAPER_POINTERS));
      worst = filePages <= 1 ? 0 : whole + rest;
    }
    offsetBytes = plus(offsetBytes, count, paper ? worst : 0);
    worstOffsetBytes = plus(worstOffsetBytes, count, worst);
    pages = plus(pages, count, filePages);
    longFiles += filePages > 1 ? count : 0;
    smallFiles += size > 0 && size < chip.pageSize() ? count : 0;

    return addDirectories(count, nameBytes);
  }

  /**
   * Adds one file with holes. It takes time in proportion to the ranges.
   *
   * @param dataRanges the start and end of each range of bytes that is written, rising
   */
  public SpaceModel addSparseFile(long[] dataRanges, int nameBytes) {
    SparseMap map = new SparseMap(offsets, chip.pageSize(), dataRanges);
    offsetBytes += paper ? map.groups() * PAPER_FILE_OFFSET : map.bytesAsRuns();
    worstOffsetBytes += map.groups() * PAPER_FILE_OFFSET;
    pages = plus(pages, 1, map.pages());
    longFiles += map.pages() > 1 ? 1 : 0;
    return addDirectories(1, nameBytes);
  }

  public SpaceModel addDirectories(long count, int nameBytes) {
    names = plus(names, count, 1);
    int both = paper ? PAPER_INODE : shape.padding().inode();
    inodeBytes = plus(inodeBytes, count, both + entryBytes(nameBytes) - shape.padding().entry());
    return this;
  }

  public SpaceModel addSymlinks(long count, int targetBytes, int nameBytes) {
    inodeBytes = plus(inodeBytes, count, Targets.heapBytes(targetBytes));
    return addDirectories(count, nameBytes);
  }

  /** Adds further names for files that were added already. */
  public SpaceModel addHardLinks(long count, int nameBytes) {
    names = plus(names, count, 1);
    inodeBytes = plus(inodeBytes, count, entryBytes(nameBytes));
    return this;
  }

  /** Adds extended attributes of files that were added already. */
  public SpaceModel addXattrs(long count, int nameBytes, int valueBytes) {
    inodeBytes = plus(inodeBytes, count, Xattr.heapBytes(nameBytes, valueBytes));
    return this;
  }

  /** Adds metadata that was measured and not predicted, such as what a volume holds already. */
  public SpaceModel addMetadata(long bytes) {
    inodeBytes = plus(inodeBytes, bytes, 1);
    return this;
  }

  /** Takes off what files that are added here save, on a volume that compresses and packs. */
  public SpaceModel lessSavings(Savings savings) {
    this.savings = savings;
    return this;
  }

  /** Returns the metadata that an NVRAM of this size has no room for. {@code paper} has none. */
  public long overflowBytes(long nvramSize) {
    long paged = pagedBytes(nvramSize);
    if (paper || framesOf(nvramSize).overflowOf(paged) == 0) {
      return 0;
    }
    // Once there is an overflow, the write buffer no longer makes way.
    return framesOf(nvramSize).overflowOf(paged + savedOn(nvramSize).bufferedBytes());
  }

  /**
   * Returns the NAND bytes that metadata takes out of {@link #capacityOn}, once the spares are
   * used.
   */
  public long overflowNandBytes(long nvramSize) {
    int capacity = capacityBlocksOn(nvramSize);
    if (capacity == 0 || !canOverflow(nvramSize)) {
      return 0;
    }
    Load load = load(nvramSize);
    long usable = tariffOn(nvramSize, capacity).usablePages(load, 0);
    return ((long) capacity * chip.pagesPerBlock() - load.pages() - usable) * chip.pageSize();
  }

  /** Returns whether a volume on this NVRAM has an overflow. If not, the NVRAM is its ceiling. */
  public boolean canOverflow(long nvramSize) {
    long least = emptyBytes() + shape.reserveBytes(nvramSize) + Tariff.CHANGE_BYTES;
    boolean mustOverflow = framesOf(nvramSize).overflowOf(least) > 0;
    return !paper
        && (Tariff.affordsOverflow(chip) || (mustOverflow && overflowingBlocks(nvramSize) > 0));
  }

  /** Returns {@link #capacityBlocksOn} in bytes: the size of an empty volume. */
  public long capacityOn(long nvramSize) {
    return (long) capacityBlocksOn(nvramSize) * chip.blockSize();
  }

  /**
   * Returns whether a volume with this NVRAM can keep the metadata, in the NVRAM or as overflow. It
   * does not ask whether the NAND has room.
   */
  public boolean isServedBy(long nvramSize) {
    return capacityBlocksOn(nvramSize) > 0
        && (canOverflow(nvramSize)
            ? on(nvramSize).total() <= Header.ADDRESS_LIMIT
            : on(nvramSize).total() + load(nvramSize).mapGrowth() <= nvramSize);
  }

  /** Returns whether the files and their overflow fit the NAND, beside this NVRAM. */
  public boolean fitsNandBeside(long nvramSize) {
    return nandBytesBeside(nvramSize) + overflowNandBytes(nvramSize) <= capacityOn(nvramSize);
  }

  /**
   * Returns the blocks that files may fill beside an NVRAM of this size, or 0 if no volume can be
   * made. What is set aside for the overflow takes spare blocks, and more if they are too few.
   */
  public int capacityBlocksOn(long nvramSize) {
    int blocks = Spares.capacityBlocks(chip);
    SpaceModel empty = new SpaceModel(paper ? Layout.PAPER : Layout.COMPACT, chip);
    if (paper) {
      return empty.on(nvramSize).total() > nvramSize ? 0 : blocks;
    }
    if (lacksFrames(nvramSize) || emptyBytes() >= Header.ADDRESS_LIMIT / 2) {
      return 0;
    }
    if (canOverflow(nvramSize)) {
      return overflowingBlocks(nvramSize);
    }
    return empty.overflowBytes(nvramSize) == 0 ? blocks : 0;
  }

  /** Returns the NAND bytes that the files take as they are, in whole pages. */
  public long nandBytes() {
    return Math.multiplyExact(pages, chip.pageSize());
  }

  /** Returns {@link #nandBytes} less the savings, which a small NVRAM makes smaller. */
  public long nandBytesBeside(long nvramSize) {
    return nandBytes() - savedOn(nvramSize).pages() * chip.pageSize();
  }

  /**
   * Returns the use of an NVRAM of the given size, which it exceeds if some overflows, when each
   * file was written in one piece. The size matters because {@code compact} scales its journal,
   * labels and reserve to it.
   */
  public NvramBreakdown on(long nvramSize) {
    return breakdown(nvramSize, offsetBytes + savedOn(nvramSize).recordBytes());
  }

  /** Like {@link #on}, with every file as fragmented as it can be. */
  public NvramBreakdown worstCaseOn(long nvramSize) {
    return breakdown(nvramSize, worstOffsetBytes + savedOn(nvramSize).recordBytes());
  }

  /**
   * Returns the smallest NVRAM size that holds all the metadata. For {@code compact} it adds
   * working room: what one change takes, and the gaps that small files leave behind when they are
   * buffered. That stops when the heap is a quarter full, which bounds the gaps.
   */
  public long smallestNvram() {
    long size = 0;
    while (!holdsAllIn(size)) {
      size = Math.max(neededOn(size), size + 4);
    }
    return size;
  }

  /** Returns whether an NVRAM of this size holds all the metadata, and the working room. */
  public boolean holdsAllIn(long nvramSize) {
    return neededOn(nvramSize) <= nvramSize && !lacksFrames(nvramSize);
  }

  private long neededOn(long nvramSize) {
    long gaps = Math.min(inodeBytes / 8, smallFiles * MOST_GAP_BYTES);
    return toGrain(on(nvramSize).total() + (paper ? 0 : FileOffsets.MAX_BYTES + gaps));
  }

  /** A volume with no overflow neither compresses nor packs. */
  private Savings.Total savedOn(long nvramSize) {
    return savings == null || lacksFrames(nvramSize) || !canOverflow(nvramSize)
        ? Savings.Total.NONE
        : savings.through(tariffOn(nvramSize, 0).bufferBytes());
  }

  private NvramBreakdown breakdown(long nvramSize, long fileOffsets) {
    int perBlock = chip.pagesPerBlock();
    long record = paper ? PAPER_BLOCK_INFO_BASE + perBlock / 4 : shape.blockInfoBytes(perBlock);
    long capacityBlocks = Spares.capacityBlocks(chip);
    long header = Regions.headerBytes() + (-chip.blocks() * record & 3) + (nvramSize & 3);
    if (!paper) {
      long inFrames = (long) framesOf(nvramSize).count() * Header.sheetBytes(chip);
      header =
          fixedBytes()
              + (-chip.blocks() * record & 3)
              + Math.max(0, addressable(nvramSize) - inFrames - shape.logBytes(nvramSize, chip));
    }
    return new NvramBreakdown(
        paper ? PAPER_MANAGER : shape.managerBytes(),
        capacityBlocks * record,
        paper ? PAPER_INODE_TABLE : indexBytes(),
        inodeBytes,
        fileOffsets,
        header,
        shape.logBytes(nvramSize, chip),
        (chip.blocks() - capacityBlocks) * record,
        shape.reserveBytes(nvramSize));
  }

  private long indexBytes() {
    return (long) Math.ceil(names * NameIndex.BYTES_PER_NAME / NameIndex.NODE_BYTES)
        * NameIndex.NODE_BYTES;
  }

  private static int fixedBytes() {
    return Regions.ADDED_BYTES + Superblock.BYTES + Ledger.BYTES + Totals.BYTES;
  }

  private long emptyBytes() {
    long blockInfo = toGrain((long) chip.blocks() * shape.blockInfoBytes(chip.pagesPerBlock()));
    return fixedBytes() + shape.managerBytes() + blockInfo + shape.padding().root();
  }

  /** Returns all that lies in sheets. */
  private long pagedBytes(long nvramSize) {
    Savings.Total saved = savedOn(nvramSize);
    long maps = offsetBytes + saved.recordBytes() + saved.gapBytes();
    return emptyBytes() - shape.padding().root() + inodeBytes + indexBytes() + maps;
  }

  private boolean lacksFrames(long nvramSize) {
    return !paper && framesOf(nvramSize).count() < LEAST_FRAMES;
  }

  private FramePlan framesOf(long nvramSize) {
    return FramePlan.of(addressable(nvramSize), shape.logBytes(nvramSize, chip), chip);
  }

  /** A plan may ask about an NVRAM that is larger than any volume can use. */
  private static long addressable(long nvramSize) {
    return Math.min(nvramSize, Header.ADDRESS_LIMIT);
  }

  private Tariff tariffOn(long nvramSize, int capacityBlocks) {
    return new Tariff(chip, capacityBlocks, framesOf(nvramSize));
  }

  private int overflowingBlocks(long nvramSize) {
    Tariff tariff = tariffOn(nvramSize, Spares.capacityBlocks(chip));
    return (int) (tariff.totalPages(emptyBytes(), true, 0) / chip.pagesPerBlock());
  }

  /** Amounts that no volume can hold are cut down, since they do not fit either way. */
  private Load load(long nvramSize) {
    Savings.Total saved = savedOn(nvramSize);

    return new Load(
        Math.min(pages - saved.pages(), chip.pages()),
        Math.min(longFiles - saved.longFiles(), chip.pages()),
        Math.min(pagedBytes(nvramSize) + saved.bufferedBytes(), Header.ADDRESS_LIMIT),
        paper ? Load.MAPS_UNKNOWN : Math.min(offsetBytes, Header.ADDRESS_LIMIT),
        0);
  }

  private long entryBytes(int nameBytes) {
    return Math.max(
        shape.padding().entry(),
        toGrain(Entry.headerBytes(paper ? Kind.ENTRY : Kind.NAME) + nameBytes));
  }

  private static long plus(long total, long count, long each) {
    if (count < 0) {
      throw new IllegalArgumentException("a count cannot be negative: " + count);
    }
    return Math.addExact(total, Math.multiplyExact(count, each));
  }

  private static long toGrain(long bytes) {
    return (bytes + 3) & ~3L;
  }

  static long ceilDiv(long dividend, long divisor) {
    if (dividend < 0) {
      throw new IllegalArgumentException("a size cannot be negative: " + dividend);
    }
    return -Math.floorDiv(-dividend, divisor);
  }
}
