package io.minvfs.space;

import io.minvfs.error.Errno;
import io.minvfs.error.VolumeException;
import io.minvfs.flash.Flash;
import io.minvfs.heap.Heap;
import io.minvfs.heap.HeapFullException;
import io.minvfs.heap.RecordStore;
import io.minvfs.tree.Inode;
import io.minvfs.tree.Ledger;
import java.io.IOException;

/**
 * Decides who may use the last of each chip.
 *
 * <p>On the NAND, every page with data is charged, even while its bytes are only in the write
 * buffer or in RAM, so that moving them later cannot run out of pages.
 *
 * <p>In NVRAM, each kind of transaction has a floor: it may not leave fewer roomy bytes than that,
 * unless it leaves no fewer than it found. From the top down, the floors are those of the write
 * buffer, of metadata, of eviction, and none for the collector and for deletion.
 */
public final class Quota {
  /** The gap between the write buffer's floor and metadata's: one operation's worth. */
  private static final int HEADROOM = 512;

  private final Heap heap;
  private final Flash flash;
  private final Ledger ledger;
  private final int reserveBytes;
  private long claimedPages;
  private long claimedBytes;
  private boolean floorWaived;

  public Quota(Heap heap, Flash flash, Ledger ledger, int reserveBytes) {
    this.heap = heap;
    this.flash = flash;
    this.ledger = ledger;
    this.reserveBytes = reserveBytes;
  }

  /** Returns the pages charged to files, and those that open files have claimed. */
  public long usedPages() throws IOException {
    return ledger.get(Ledger.PAGES) + claimedPages;
  }

  public void charge(Inode file, int pages) throws IOException {
    file.add(Inode.PAGES, pages);
    ledger.add(Ledger.PAGES, pages);
  }

  /** Fails unless the NAND has this many pages that nobody has a claim on. */
  public void requirePages(long pages) throws IOException {
    if (pages <= 0) {
      return;
    }
    requireNotWornOut();
    long free = Math.max(0, flash.capacityPages() - usedPages());
    if (pages > free) {
      int pageSize = flash.geometry().pageSize();
      throw new VolumeException(
          Errno.ENOSPC,
          "No space left on device: the NAND is full ("
              + pages * pageSize
              + " bytes needed, "
              + free * pageSize
              + " free); delete some files");
    }
  }

  /** Turns the volume read-only once the good blocks no longer hold its data and room to work. */
  public void requireNotWornOut() throws IOException {
    int capacity = flash.capacityPages();
    if (capacity == 0 || ledger.get(Ledger.PAGES) > capacity) {
      throw flash.wearOut();
    }
  }

  /** Adjusts the totals of what open files have claimed in RAM. */
  public void claim(long pages, long bytes) {
    claimedPages += pages;
    claimedBytes += bytes;
  }

  public long loanFloor() {
    return metadataFloor() + HEADROOM;
  }

  public long metadataFloor() {
    return reserveBytes + claimedBytes;
  }

  /**
   * A record cut from a small hole takes the whole hole out of the count, which is more than its
   * size hint claimed. The reserve makes that up, so that the promise holds.
   */
  public long hintFloor() {
    return evictionFloor() + claimedBytes;
  }

  public long evictionFloor() {
    return reserveBytes / 2;
  }

  /** Returns the roomy bytes above a floor; negative if they are below it. */
  public long above(long floor) throws IOException {
    return heap.roomyBytes() - floor;
  }

  public int lentBytes() throws IOException {
    return ledger.get(Ledger.LENT_BYTES);
  }

  /** Returns whether the heap is so empty that a loan for mere convenience does no harm. */
  public boolean isPlentiful() throws IOException {
    return above(loanFloor()) > (heap.end() - heap.start()) / 4L * 3;
  }

  /** Lets the open transaction use the reserve, because it is giving space back. */
  public void waiveFloor() {
    floorWaived = true;
  }

  /** Runs work as one transaction. It commits whole, or rolls back and throws. */
  public void transact(long floor, RecordStore.Work work) throws IOException {
    try {
      floorWaived = false;
      int before = heap.roomyBytes();
      work.run();
      int after = heap.roomyBytes();
      if (after < before && after < floor && !floorWaived) {
        throw new HeapFullException();
      }
      heap.store().commit();
    } finally {
      heap.store().rollback();
    }
  }
}
