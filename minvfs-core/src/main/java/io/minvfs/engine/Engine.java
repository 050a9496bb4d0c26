package io.minvfs.engine;

import io.minvfs.MountOptions;
import io.minvfs.data.collect.Scrubber;
import io.minvfs.data.map.Paging;
import io.minvfs.data.write.FileData;
import io.minvfs.data.write.WriteBuffer;
import io.minvfs.error.DamageException;
import io.minvfs.error.Errno;
import io.minvfs.error.VolumeException;
import io.minvfs.flash.BlockTable;
import io.minvfs.flash.Borrower;
import io.minvfs.flash.Flash;
import io.minvfs.flash.Lender;
import io.minvfs.flash.NandPort;
import io.minvfs.hal.NandGeometry;
import io.minvfs.heap.FixedRecord;
import io.minvfs.heap.Growth;
import io.minvfs.heap.Heap;
import io.minvfs.heap.RecordStore;
import io.minvfs.journal.FlatHome;
import io.minvfs.journal.Header;
import io.minvfs.journal.Home;
import io.minvfs.journal.Journal;
import io.minvfs.journal.NvramPort;
import io.minvfs.layout.Regions;
import io.minvfs.layout.Shape;
import io.minvfs.overflow.FramePlan;
import io.minvfs.overflow.Pager;
import io.minvfs.rescue.RescueRecord;
import io.minvfs.space.Overflow;
import io.minvfs.space.PagedOverflow;
import io.minvfs.tree.InodeTable;
import io.minvfs.tree.Ledger;
import io.minvfs.tree.NameIndex;
import io.minvfs.tree.Names;
import io.minvfs.tree.Orphans;
import io.minvfs.tree.Totals;
import io.minvfs.tree.Tree;
import java.io.IOException;
import java.time.Instant;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** The layers of one volume, wired together. Building it touches neither chip. */
public final class Engine {
  /** The headers, the anchor, a root and one frame, however they are aligned. */
  private static final int LEAST_BESIDE_LOG = 720;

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
  public final Totals totals;
  public final Orphans orphans;
  public final FileData data;
  public final Overflow overflow;
  public final Scrubber scrubber;
  public final RescueRecord rescue;
  public final Lender lender;

  /** Null on a volume with no overflow, where the next two must not be used either. */
  public final @Nullable Pager pager;

  public final FixedRecord annex;
  public final NameIndex nameIndex;
  public final Chores chores;
  private final MountOptions options;
  private long lastSeenTime;

  /** The journal is not open yet. */
  public Engine(NvramPort nvram, NandPort nand, Header header, MountOptions options) {
    Shape shape = Shape.of(header.layout());
    NandGeometry chip = header.geometry();
    // The NVRAM cache is half verified records, and half raw bytes, of which a part is the pager's.
    int cacheBytes = options.nvramCacheBytes() / 2;
    this.nvram = nvram;
    this.nand = nand;
    this.header = header;
    this.options = options;
    this.regions = Regions.of(header);
    this.lender = new Lender(this::flash);
    Pager pager =
        header.has(Header.OVERFLOW)
            ? new Pager(nvram, header, lender, this::fitsFrames, cacheBytes / 4)
            : null;
    this.pager = pager;
    Home home = pager != null ? pager : new FlatHome(nvram);
    this.journal =
        new Journal(nvram, header, home, pager != null ? cacheBytes / 4 * 3 : cacheBytes);
    int sheetBytes = pager != null ? pager.plan().sheetBytes() : Header.ADDRESS_LIMIT;
    this.store = new RecordStore(journal, regions.start(), home.end(), sheetBytes, cacheBytes);
    this.annex = new FixedRecord(store, regions.annex(), NameIndex.RECORD_BYTES);
    Growth growth =
        pager == null
            ? null
            : new Growth(
                annex,
                sheetBytes,
                pager.plan().endAddress(),
                largestRecord(chip),
                header.canOverflow());
    this.overflow =
        pager == null || growth == null
            ? Overflow.NONE
            : new PagedOverflow(pager, journal, growth, regions.start());
    this.heap =
        new Heap(
            store,
            regions.manager(),
            shape.classFloors(),
            regions.heap(),
            regions.heapEnd(),
            growth);
    BlockTable blocks =
        new BlockTable(
            journal, chip, regions.blockInfo(), shape.blockInfoBytes(chip.pagesPerBlock()));
    Flash.Places places = new Flash.Places(regions.superblock(), regions.moreLanes());
    this.flash =
        new Flash(
            nand, store, header, places, blocks, lender, pager != null ? pager : Borrower.NONE);
    this.ledger = new Ledger(store, regions.ledger());
    this.nameIndex = new NameIndex(heap, annex, header.salt());
    Names names =
        header.has(Header.NAME_INDEX)
            ? nameIndex
            : new InodeTable(store, regions.inodeTable(), header.buckets());
    this.tree = new Tree(heap, names, ledger, shape.padding());
    this.orphans = new Orphans(tree, ledger);
    this.totals = new Totals(heap, tree, header.has(Header.TOTALS));
    this.data = new FileData(header, options, heap, flash, tree, ledger, totals, overflow);
    this.scrubber = new Scrubber(store, flash, ledger, totals, data.renewer());
    this.rescue = new RescueRecord(heap, tree, ledger, totals, flash, data);
    this.chores = new Chores(this);
  }

  /** Reads the header and the journal, and nothing else. */
  public static Engine open(NvramPort nvram, NandPort nand, MountOptions options)
      throws IOException {
    Header header = Header.read(nvram);
    requireSameChips(header, nvram, nand);
    Engine engine = new Engine(nvram, nand, header, options);
    engine.journal.recover();
    return engine;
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
    boolean paged = header.has(Header.OVERFLOW);
    if (header.logBytes() < Journal.MAX_RECORD_BYTES / 2
        || (paged
            ? header.logBytes() > header.nvramBytes() - LEAST_BESIDE_LOG
            : header.has(Header.NAME_INDEX))
        || header.buckets() < (header.has(Header.NAME_INDEX) ? 0 : 1)
        || header.buckets() > header.nvramBytes() / InodeTable.BUCKET_BYTES
        || (header.buckets() > 0
            && Regions.of(header).heap() >= Header.backupAddress(nvram.size()))) {
      throw new VolumeException(Errno.ENODEV, "the volume's header is impossible; format again");
    }
  }

  /** Returns nanoseconds since 1970, held within the years that 64 bits can count. */
  public long now() {
    Instant now = options.clock().instant();
    long mostSeconds = Long.MAX_VALUE / 1_000_000_000 - 1;
    long seconds = Math.max(-mostSeconds, Math.min(mostSeconds, now.getEpochSecond()));
    lastSeenTime = seconds * 1_000_000_000 + now.getNano();
    return lastSeenTime;
  }

  /** Returns what {@link #now} last returned, which spares a reading of the clock. */
  long lastSeenTime() {
    return lastSeenTime;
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
      flash.noteLoans();
      flash.park();
      journal.close();
      if (flash.hasLoansToNote()) {
        // That checkpoint erased blocks, and their counts are worth another.
        flash.noteLoans();
        journal.close();
      }
      overflow.park();
    }
  }

  private Flash flash() {
    return flash;
  }

  /**
   * Leaves room for a log's last page, in patches that straddle sheets. Otherwise cold sheets would
   * come home and leave again with each page of the log.
   */
  private boolean fitsFrames() throws IOException {
    try {
      FramePlan plan = Objects.requireNonNull(pager).plan();
      long lastPage = flash.geometry().pageSize() * 9L / 8 + 2L * plan.sheetBytes();
      return plan.overflowOf(overflow.bytesInUse() + lastPage) == 0;
    } catch (DamageException e) {
      // A format or a repair has yet to write the record that tells.
      return false;
    }
  }

  /**
   * A patch of one cell, unless the pages are small. No other record comes up to the least that it
   * returns.
   */
  private static int largestRecord(NandGeometry chip) {
    return Math.max(540, WriteBuffer.largestRecord(Paging.of(chip.pageSize())));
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
