package io.minvfs.layout;

import io.minvfs.Layout;
import io.minvfs.flash.BlockTable;
import io.minvfs.hal.NandGeometry;
import io.minvfs.heap.Heap;
import io.minvfs.heap.NvramRecord;
import io.minvfs.journal.Journal;
import io.minvfs.tree.Inode;
import io.minvfs.tree.Tree;

/**
 * The numbers that make a layout. Those that depend on the NVRAM's size are only format's choice:
 * the header records them, and a mount goes by the header.
 */
public enum Shape {
  PAPER {
    @Override
    public int[] classFloors() {
      return new int[] {64, 76, 140};
    }

    @Override
    public Tree.Padding padding() {
      return new Tree.Padding(76, 64, 140);
    }

    @Override
    public int blockInfoBytes(int pagesPerBlock) {
      return pagesPerBlock / 4 + 8;
    }

    @Override
    public int logBytes(long nvramBytes, NandGeometry chip) {
      return Journal.MAX_RECORD_BYTES;
    }

    @Override
    public int buckets(long nvramBytes) {
      return 512;
    }

    /** Moving a page changes a pointer in place, so the collector needs no heap. */
    @Override
    public int reserveBytes(long nvramBytes) {
      return 0;
    }
  },

  COMPACT {
    @Override
    public int[] classFloors() {
      return new int[] {24, 32, 40, 48, 56, 68, 80, 96, 112, 140, 284, 540, 1052, 2076};
    }

    @Override
    public Tree.Padding padding() {
      return new Tree.Padding(
          NvramRecord.sizeFor(Inode.BYTES), 0, NvramRecord.sizeFor(Inode.BYTES));
    }

    @Override
    public int blockInfoBytes(int pagesPerBlock) {
      return BlockTable.leastRecordBytes(pagesPerBlock);
    }

    /**
     * A longer log merges more changes in a checkpoint, but a mount after a cut reads all of it.
     */
    @Override
    public int logBytes(long nvramBytes, NandGeometry chip) {
      if (nvramBytes < 5 << 10 && chip.pageSize() <= 256) {
        // Only the smallest pages can work with so little NVRAM, and they make short records.
        return 2 << 10;
      }
      return nvramBytes < 16 << 10
          ? 3 << 10
          : nvramBytes < 128 << 10 ? 4 << 10 : nvramBytes < 256 << 10 ? 8 << 10 : 16 << 10;
    }

    /** The name index takes the place of the inode table. */
    @Override
    public int buckets(long nvramBytes) {
      return 0;
    }

    @Override
    public int reserveBytes(long nvramBytes) {
      return (int) Math.max(512, Math.min(4096, nvramBytes / 128 * 4));
    }
  };

  public static Shape of(Layout layout) {
    return layout == Layout.PAPER ? PAPER : COMPACT;
  }

  public int managerBytes() {
    return Heap.managerBytes(classFloors().length);
  }

  /** Returns the least hole size of each free list. */
  public abstract int[] classFloors();

  public abstract Tree.Padding padding();

  public abstract int blockInfoBytes(int pagesPerBlock);

  public abstract int logBytes(long nvramBytes, NandGeometry chip);

  public abstract int buckets(long nvramBytes);

  public abstract int reserveBytes(long nvramBytes);
}
