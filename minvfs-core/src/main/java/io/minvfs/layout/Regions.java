package io.minvfs.layout;

import io.minvfs.flash.Superblock;
import io.minvfs.hal.NandGeometry;
import io.minvfs.journal.Header;
import io.minvfs.journal.Journal;
import io.minvfs.overflow.FramePlan;
import io.minvfs.tree.InodeTable;
import io.minvfs.tree.Ledger;
import io.minvfs.tree.NameIndex;

/**
 * The address of each structure after the header and the log, in order. {@code moreLanes} and
 * {@code annex} are 0 on a volume with no overflow.
 *
 * @param annex the record of the heap's growth and of the name index's root
 * @param heapEnd where the heap ends before it grows. The root directory lies just below
 */
public record Regions(
    int moreLanes,
    int annex,
    int superblock,
    int ledger,
    int manager,
    int blockInfo,
    int inodeTable,
    int heap,
    int heapEnd) {
  /** The record of lanes is padded, so that the records that change most share one sheet. */
  private static final int LANES_BYTES = 256;

  /** What a volume with an overflow has before its superblock. */
  public static final int ADDED_BYTES = LANES_BYTES + NameIndex.RECORD_BYTES;

  public static Regions of(Header header) {
    Shape shape = Shape.of(header.layout());
    NandGeometry chip = header.geometry();
    int superblock = Journal.LOG_ADDRESS + header.logBytes();
    int heapEnd = Header.backupAddress(header.nvramBytes());
    // A migrated volume keeps its addresses, and has the added records where no frame is.
    int moreLanes = header.has(Header.OVERFLOW) ? superblock - Header.ROOT_BYTES - ADDED_BYTES : 0;
    if (header.buckets() == 0) {
      FramePlan frames = FramePlan.of(header);
      moreLanes = frames.startAddress();
      superblock = moreLanes + ADDED_BYTES;
      heapEnd = frames.endAddress();
    }
    int ledger = superblock + Superblock.BYTES;
    int manager = ledger + Ledger.BYTES;
    int blockInfo = manager + shape.managerBytes();
    int inodeTable = blockInfo + chip.blocks() * shape.blockInfoBytes(chip.pagesPerBlock());
    int heap = (inodeTable + header.buckets() * InodeTable.BUCKET_BYTES + 3) & ~3;
    if (header.buckets() == 0) {
      heapEnd = Math.max(heapEnd, heap + shape.padding().root());
    }
    int annex = moreLanes == 0 ? 0 : moreLanes + LANES_BYTES;
    return new Regions(
        moreLanes, annex, superblock, ledger, manager, blockInfo, inodeTable, heap, heapEnd);
  }

  /** Returns the bytes of both headers, the anchor, the superblock and the ledger. */
  public static int headerBytes() {
    return Journal.LOG_ADDRESS + Superblock.BYTES + Ledger.BYTES + Header.BYTES;
  }

  /** Returns the address of the first structure. */
  public int start() {
    return moreLanes == 0 ? superblock : moreLanes;
  }
}
