package io.minvfs.volume;

import io.minvfs.engine.Engine;
import io.minvfs.flash.Block;
import io.minvfs.hal.NandGeometry;
import io.minvfs.heap.Kind;
import io.minvfs.journal.Header;
import io.minvfs.layout.Regions;
import io.minvfs.model.NvramBreakdown;
import io.minvfs.space.Budget;
import io.minvfs.tree.Inode;
import io.minvfs.tree.InodeTable;
import io.minvfs.tree.Ledger;
import io.minvfs.tree.Totals;
import java.io.IOException;
import java.util.EnumMap;
import java.util.LongSummaryStatistics;
import java.util.Map;

/** Measures how the chips are used. It reads what is there, and owes nothing to the space model. */
final class Census {
  /** An inode and an entry with a short name, roughly, in either layout. */
  private static final int BYTES_PER_NEW_FILE = 140;

  private Census() {}

  static Space space(Engine engine) throws IOException {
    Header header = engine.header;
    Budget budget = engine.data.budget();
    int lent = engine.ledger.get(Ledger.PATCH_BYTES);
    long records = (long) engine.heap.end() - engine.heap.start() - engine.heap.freeBytes() - lent;
    records -= (long) engine.totals.rescueInodes() * Inode.BYTES;
    long pageSize = header.geometry().pageSize();
    long capacity = budget.totalPages(emptyBytes(engine));
    long free = Math.min(budget.freePages(), capacity - budget.usedPages());
    long usable = Math.max(0, Math.min(free, budget.usablePages(engine.data.map()::bytesToMap)));
    long used = outsideTheHeap(engine) + records + header.reserveBytes();
    return new Space(
        header.nvramBytes(),
        Math.min(header.nvramBytes(), used),
        lent,
        capacity * pageSize,
        (capacity - free) * pageSize,
        usable * pageSize,
        engine.ledger.get(Ledger.FILES),
        budget.freeFiles(BYTES_PER_NEW_FILE),
        engine.overflow.bytes());
  }

  private static long emptyBytes(Engine engine) {
    int root = engine.heap.baseEnd() - engine.tree.root();
    return engine.heap.start() - engine.regions.start() + root + (long) Totals.BYTES;
  }

  /** Returns the bytes of all that is not the heap, wherever it lies. */
  private static long outsideTheHeap(Engine engine) {
    Regions at = engine.regions;
    long addressable =
        engine.pager == null
            ? at.heapEnd() - at.start()
            : engine.pager.plan().endAddress() - engine.pager.plan().startAddress();
    return engine.header.nvramBytes() - addressable + at.heap() - at.start();
  }

  static Usage usage(Engine engine) throws IOException {
    LongSummaryStatistics erases = new LongSummaryStatistics();
    int blocks = engine.header.geometry().blocks();
    for (int number = 0; number < blocks; number++) {
      Block block = engine.flash.blocks().get(number);
      if (block.isGood()) {
        erases.accept(block.erases());
      }
    }
    boolean any = erases.getCount() > 0;
    Map<Kind, Long> bytes = new EnumMap<>(Kind.class);
    long[] fileBytes = {0};
    engine.heap.walk(
        record -> {
          if (engine.totals.isRescueInode(record.address())) {
            return;
          }
          bytes.merge(record.kind(), (long) record.size(), Long::sum);
          if (record.kind() == Kind.INODE && isNamedFile(new Inode(record))) {
            Stat stat = Stats.of(engine, new Inode(record));
            fileBytes[0] += Math.min(stat.size(), stat.allocatedBytes());
          }
        });
    return new Usage(
        space(engine),
        breakdown(engine, bytes),
        fileBytes[0],
        blocks - (int) erases.getCount(),
        any ? erases.getMin() : 0,
        erases.getAverage(),
        any ? erases.getMax() : 0);
  }

  private static boolean isNamedFile(Inode inode) {
    return inode.isRegular() && inode.get(Inode.LINKS) > 0;
  }

  private static NvramBreakdown breakdown(Engine engine, Map<Kind, Long> bytes) throws IOException {
    long inodes =
        sum(bytes, Kind.INODE, Kind.ENTRY, Kind.NAME, Kind.TARGET, Kind.XATTR, Kind.CHUNK);
    long fileOffsets = sum(bytes, Kind.RUNS, Kind.POINTERS, Kind.HEAD, Kind.PIECE, Kind.PACK);

    Header header = engine.header;
    Regions at = engine.regions;
    NandGeometry chip = header.geometry();
    long index = sum(bytes, Kind.INDEX);
    long heapLeft = at.heapEnd() - at.heap() - inodes - fileOffsets - index;
    int manager = at.blockInfo() - at.manager();
    long blockInfo = (long) at.inodeTable() - at.blockInfo();
    long spareInfo = blockInfo / chip.blocks() * (chip.blocks() - header.capacityBlocks());
    long table = (long) header.buckets() * InodeTable.BUCKET_BYTES;
    return new NvramBreakdown(
        manager,
        blockInfo - spareInfo,
        table + index,
        inodes,
        fileOffsets,
        outsideTheHeap(engine)
            - manager
            - blockInfo
            - table
            - header.logBytes()
            + sum(bytes, Kind.TOTALS),
        header.logBytes(),
        spareInfo,
        engine.pager != null ? header.reserveBytes() : Math.min(header.reserveBytes(), heapLeft));
  }

  private static long sum(Map<Kind, Long> bytes, Kind... kinds) {
    long sum = 0;
    for (Kind kind : kinds) {
      sum += bytes.getOrDefault(kind, 0L);
    }
    return sum;
  }
}
