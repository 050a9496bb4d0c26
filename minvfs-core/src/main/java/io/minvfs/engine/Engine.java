package io.minvfs.engine;

import io.minvfs.MountOptions;
import io.minvfs.data.write.FileData;
import io.minvfs.error.Errno;
import io.minvfs.error.VolumeException;
import io.minvfs.flash.BlockTable;
import io.minvfs.flash.Flash;
import io.minvfs.flash.NandPort;
import io.minvfs.hal.NandGeometry;
import io.minvfs.heap.Heap;
import io.minvfs.heap.RecordStore;
import io.minvfs.journal.Header;
import io.minvfs.journal.Journal;
import io.minvfs.journal.NvramPort;
import io.minvfs.layout.Regions;
import io.minvfs.layout.Shape;
import io.minvfs.tree.InodeTable;
import io.minvfs.tree.Ledger;
import io.minvfs.tree.Orphans;
import io.minvfs.tree.Tree;
import java.io.IOException;
import java.time.Instant;

/** The layers of one volume, wired together. Building it touches neither chip. */
public final class Engine {
  public final NvramPort nvram;
  public final NandPort nand;
  public final Header header;
  public final Regions regions;
  public final Journal journal;
  public final RecordStore store;
  public final Heap heap;
  public final Flash flash;
  public final Ledger ledger;
  public final Tree tree;
  public final Orphans orphans;
  public final FileData data;
  private final MountOptions options;

  public Engine(
      NvramPort nvram, NandPort nand, Header header, Journal journal, MountOptions options) {
    Shape shape = Shape.of(header.layout());
    NandGeometry chip = header.geometry();
    this.nvram = nvram;
    this.nand = nand;
    this.header = header;
    this.options = options;
    this.journal = journal;
    this.regions = Regions.of(header);
    this.store =
        new RecordStore(journal, regions.superblock(), regions.heapEnd(), cacheShare(options));
    this.heap =
        new Heap(store, regions.manager(), shape.classFloors(), regions.heap(), regions.heapEnd());
    int recordBytes = shape.blockInfoBytes(chip.pagesPerBlock());
    BlockTable blocks = new BlockTable(journal, chip, regions.blockInfo(), recordBytes);
    this.flash = new Flash(nand, store, header, regions.superblock(), blocks);
    this.ledger = new Ledger(store, regions.ledger());
    InodeTable table = new InodeTable(store, regions.inodeTable(), header.buckets());
    this.tree = new Tree(heap, table, ledger, shape.padding());
    this.orphans = new Orphans(tree, ledger);
    this.data = new FileData(header, options, heap, flash, tree, ledger);
  }

  /** Reads the header and the journal, and nothing else. */
  public static Engine open(NvramPort nvram, NandPort nand, MountOptions options)
      throws IOException {
    Header header = Header.read(nvram);
    requireSameChips(header, nvram, nand);
    return new Engine(
        nvram, nand, header, Journal.open(nvram, header, cacheShare(options)), options);
  }

  /** The NVRAM cache is half raw bytes and half verified records. */
  public static int cacheShare(MountOptions options) {
    return options.nvramCacheBytes() / 2;
  }

  public static void requireSameChips(Header header, NvramPort nvram, NandPort nand)
      throws VolumeException {
    if (header.nvramBytes() != nvram.size() || !header.geometry().equals(nand.geometry())) {
      throw new VolumeException(
          Errno.ENODEV,
          "the volume was formatted for another geometry: "
              + describe(header.nvramBytes(), header.geometry())
              + ", but this board has "
              + describe(nvram.size(), nand.geometry())
              + "; use the board that formatted it");
    }
    Regions regions = Regions.of(header);
    if (header.logBytes() < Journal.MAX_RECORD_BYTES
        || header.buckets() <= 0
        || header.buckets() > header.nvramBytes() / InodeTable.BUCKET_BYTES
        || regions.heap() >= regions.heapEnd()) {
      throw new VolumeException(Errno.ENODEV, "the volume's header is impossible; format again");
    }
  }

  /** Returns nanoseconds since 1970, held within the years that 64 bits can count. */
  public long now() {
    Instant now = options.clock().instant();
    long mostSeconds = Long.MAX_VALUE / 1_000_000_000 - 1;
    long seconds = Math.max(-mostSeconds, Math.min(mostSeconds, now.getEpochSecond()));
    return seconds * 1_000_000_000 + now.getNano();
  }

  public boolean isWritable() throws IOException {
    return !options.readOnly() && !journal.isHalted() && !flash.isWornOut();
  }

  public void requireWritable() throws IOException {
    if (options.readOnly()) {
      throw new VolumeException(Errno.EROFS);
    }
    journal.requireRunning();
    if (flash.isWornOut()) {
      throw Flash.wornOut();
    }
  }

  /** Leaves the chips as the next mount likes to find them. */
  public void stop() throws IOException {
    if (!options.readOnly() && !journal.isHalted()) {
      flash.park();
      journal.close();
    }
  }

  private static String describe(int nvramBytes, NandGeometry nand) {
    return nvramBytes
        + " bytes of NVRAM and "
        + nand.blocks()
        + " NAND blocks of "
        + nand.pagesPerBlock()
        + " x "
        + nand.pageSize()
        + " bytes";
  }
}
