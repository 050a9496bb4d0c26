package io.minvfs.volume;

import io.minvfs.engine.Engine;
import io.minvfs.flash.Block;
import io.minvfs.hal.NandGeometry;
import io.minvfs.heap.Kind;
import io.minvfs.journal.Header;
import io.minvfs.layout.Regions;
import io.minvfs.model.NvramBreakdown;
import io.minvfs.tree.InodeTable;
import io.minvfs.tree.Ledger;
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
    int lent = engine.ledger.get(Ledger.LENT_BYTES);
    long available = Math.max(0, engine.heap.freeBytes() + lent - header.reserveBytes());
    long pageSize = header.geometry().pageSize();
    return new Space(
        header.nvramBytes(),
        header.nvramBytes() - available,
        lent,
        engine.flash.capacityPages() * pageSize,
        engine.data.quota().usedPages() * pageSize,
        engine.ledger.get(Ledger.FILES),
        available / BYTES_PER_NEW_FILE);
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
    return new Usage(
        space(engine),
        breakdown(engine),
        blocks - (int) erases.getCount(),
        any ? erases.getMin() : 0,
        erases.getAverage(),
        any ? erases.getMax() : 0);
  }

  private static NvramBreakdown breakdown(Engine engine) throws IOException {
    Map<Kind, Long> bytes = new EnumMap<>(Kind.class);
    engine.heap.walk(record -> bytes.merge(record.kind(), (long) record.size(), Long::sum));
    long inodes = sum(bytes, Kind.INODE, Kind.ENTRY, Kind.TARGET, Kind.XATTR, Kind.CHUNK);
    long fileOffsets = sum(bytes, Kind.RUNS, Kind.POINTERS);

    Header header = engine.header;
    Regions at = engine.regions;
    NandGeometry chip = header.geometry();
    int heap = at.heapEnd() - at.heap();
    int manager = at.blockInfo() - at.manager();
    long blockInfo = (long) at.inodeTable() - at.blockInfo();
    long spareInfo = blockInfo / chip.blocks() * (chip.blocks() - header.capacityBlocks());
    long table = (long) header.buckets() * InodeTable.BUCKET_BYTES;
    return new NvramBreakdown(
        manager,
        blockInfo - spareInfo,
        table,
        inodes,
        fileOffsets,
        header.nvramBytes() - heap - manager - blockInfo - table - header.logBytes(),
        header.logBytes(),
        spareInfo,
        Math.min(header.reserveBytes(), heap - inodes - fileOffsets));
  }

  private static long sum(Map<Kind, Long> bytes, Kind... kinds) {
    long sum = 0;
    for (Kind kind : kinds) {
      sum += bytes.getOrDefault(kind, 0L);
    }
    return sum;
  }
}
