package io.minvfs.space;

import io.minvfs.error.Errno;
import io.minvfs.error.VolumeException;
import io.minvfs.flash.Flash;
import io.minvfs.hal.NandGeometry;
import io.minvfs.heap.Heap;
import io.minvfs.heap.HeapFullException;
import io.minvfs.journal.Header;
import io.minvfs.journal.Work;
import io.minvfs.tree.Inode;
import io.minvfs.tree.Ledger;
import java.io.IOException;

/**
 * Decides who may use the last of each chip. Every rule about scarcity is here.
 *
 * <p>On the NAND, every page with data is charged, even while its bytes are only in the write
 * buffer or in RAM, so that moving them later cannot run out of pages. Metadata that overflows is
 * charged too, and blocks are kept free for it, since a checkpoint cannot wait for the collector.
 *
 * <p>While the heap fits the NVRAM, a transaction must leave a reserve in it. The collector splits
 * runs, and on a full NAND the heap cannot grow to hold them. A transaction that would cross the
 * reserve is refused, so that its caller can take back loans or {@linkplain #spill open the
 * overflow}. Once the heap has grown, only the NAND limits it.
 */
public final class Quota {
  /** Loans leave this much above the reserve: one operation's worth. */
  private static final int HEADROOM = 512;

  private final Heap heap;
  private final Flash flash;
  private final Ledger ledger;
  private final Overflow overflow;
  private final int reserveBytes;
  private final int perBlock;

  /**
   * What the write buffer may hold once metadata overflows: about half the frames, and a page for
   * one log on any NVRAM. Patches that wandered to the NAND and back would cost more than they
   * save.
   */
  private final long loanLimit;

  private long claimedPages;
  private long claimedBytes;

  /** Whether the NAND keeps blocks for the overflow although the heap has not grown. */
  private boolean opened;

  private boolean spilling;
  private boolean waived;
  private long offsetPages;
  private boolean grew;

  public Quota(Header header, Heap heap, Flash flash, Ledger ledger, Overflow overflow) {
    NandGeometry chip = header.geometry();
    this.heap = heap;
    this.flash = flash;
    this.ledger = ledger;
    this.overflow = overflow;
    this.reserveBytes = header.reserveBytes();
    this.perBlock = chip.pagesPerBlock();
    this.loanLimit = Math.max((header.nvramBytes() - header.logBytes()) / 2, oneTailBytes());
  }

  public Overflow overflow() {
    return overflow;
  }

  /** Returns the pages charged to files, and those that open files have claimed. */
  public long usedPages() throws IOException {
    return ledger.get(Ledger.PAGES) + claimedPages - offsetPages;
  }

  /** Returns the pages that one more file can still take. Its own metadata is allowed for. */
  public long freePages() throws IOException {
    return Math.max(0, isOpen() ? pagesLeftBeside(0, 0) : pagesLeft());
  }

  /** Returns about how many bytes of names and inodes can still be added. */
  public long freeMetadataBytes() throws IOException {
    long inNvram =
        overflow.isGrown()
            ? overflow.paidFor(heap.roomyBytes())
            : Math.max(0, aboveReserve() + lentBytes());
    long more = 0;
    for (long step = overflow.exists() ? Header.ADDRESS_LIMIT / 2 : 0; step > 0; step /= 2) {
      more += pagesLeftBeside(more + step, overflow.pagesForOneFile()) >= 0 ? step : 0;
    }
    return inNvram + Math.min(more, Header.ADDRESS_LIMIT - heap.end());
  }

  /** Returns the empty blocks that file data must leave to the overflow. */
  public int overflowBlocks() throws IOException {
    return Math.max(overflow.blocksKept(), isOpen() ? overflow.blocksFor(claimedBytes) : 0);
  }

  /**
   * Returns the empty blocks that a write may not take even when the collector has won all it can.
   * Releases and promised writes may borrow a few from the overflow's room to grow. They must not
   * be refused, and failed blocks or the price of what they add can leave no other.
   */
  public int blocksDeniedTo(Purpose purpose) throws IOException {
    return purpose == Purpose.RELEASE || purpose == Purpose.EXEMPT
        ? Math.max(overflow.blocksKept(), overflowBlocks() - flash.collectorBlocks())
        : overflowBlocks();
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
    long free = Math.max(0, pagesLeft());
    if (pages > free) {
      throw nandFull(pages, free);
    }
  }

  public VolumeException nandFull(long pagesNeeded, long pagesFree) {
    int pageSize = flash.geometry().pageSize();
    return new VolumeException(
        Errno.ENOSPC,
        "No space left on device: the NAND is full ("
            + pagesNeeded * pageSize
            + " bytes needed, "
            + pagesFree * pageSize
            + " free); delete some files");
  }

  public HeapFullException heapFull() {
    return new HeapFullException(overflow.exists());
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

  /** Returns whether this many more bytes could be claimed as things are. */
  public boolean canClaim(long bytes) throws IOException {
    return bytes <= 0 || (isOpen() ? spareBlocksLeft(bytes) : aboveReserve() >= bytes);
  }

  /** Returns whether they could be, if all loans were taken back. */
  public boolean canClaimWithLoans(long bytes) throws IOException {
    return canClaim(bytes) || (!overflow.isGrown() && aboveReserve() + lentBytes() >= bytes);
  }

  /** Returns whether a loan of this size would be granted, as far as can be told beforehand. */
  public boolean canLend(int bytes) throws IOException {
    return (overflow.isGrown() || spilling)
        ? lentBytes() + (long) bytes <= loanLimit && nandBearsLoan(bytes)
        : aboveReserve() >= HEADROOM + bytes;
  }

  /**
   * Returns whether a loan that the NVRAM has no room for is worth opening the overflow: a log's
   * tail, or any loan while the buffer has been squeezed to next to nothing.
   */
  public boolean isWorthSpilling(int bytes, boolean forLog) throws IOException {
    long most = forLog ? loanLimit : Math.min(loanLimit, 2L * flash.geometry().pageSize());
    return !overflow.isGrown() && lentBytes() + (long) bytes <= most;
  }

  /** Returns whether the NVRAM is so empty that a loan for mere convenience does no harm. */
  public boolean hasIdleNvram() throws IOException {
    return !overflow.isGrown() && aboveReserve() > (heap.baseEnd() - heap.start()) / 4L * 3;
  }

  /** Returns whether pages may move for the sake of wear, although that can split runs. */
  public boolean mayMoveAtLeisure() throws IOException {
    return isOpen() || aboveReserve() >= 0;
  }

  /** Returns whether taking back loans can make room for metadata. */
  public boolean loansAreInTheWay() throws IOException {
    return !overflow.isGrown() && lentBytes() > 0;
  }

  /**
   * Returns the empty blocks that the overflow needs before the heap may outgrow the NVRAM by this
   * many bytes, or -1 if the NAND is too full for that.
   */
  public int blocksToOpen(long bytes) throws IOException {
    return overflow.exists() && spareBlocksLeft(bytes)
        ? Math.max(overflow.blocksKept(), overflow.blocksFor(claimedBytes + bytes))
        : -1;
  }

  /** Runs work that may cross the reserve. The {@link #blocksToOpen} must be free. */
  public void spill(Work work) throws IOException {
    boolean before = spilling;
    opened = true;
    spilling = true;
    overflow.allowGrowth(true);
    try {
      work.run();
    } finally {
      spilling = before;
    }
  }

  /** Returns whether the overflow has grown since the last call, and so may need more blocks. */
  public boolean takeGrowth() {
    boolean result = grew;
    grew = false;
    return result;
  }

  /** Says that the open transaction has charged this many pages which are still claimed too. */
  public void offset(long pages) {
    offsetPages = pages;
  }

  /** Makes the open transaction exempt, because it is giving space back. */
  public void waive() {
    waived = true;
  }

  /** Runs work as one transaction. It commits whole, or rolls back and throws. */
  public void transact(Purpose purpose, Work work) throws IOException {
    try {
      waived = false;
      boolean wasGrown = overflow.isGrown();
      long inUse = wasGrown || opened ? overflow.bytesInUse() : 0;
      int roomy = heap.roomyBytes();
      int lent = purpose == Purpose.LOAN ? lentBytes() : 0;
      work.run();
      boolean isGrown = (wasGrown || opened) && overflow.isGrown();
      boolean grows = isGrown && overflow.bytesInUse() > inUse;
      if (!waived && purpose != Purpose.EXEMPT) {
        // An open overflow stands in for the reserve, which spilling work may have used up.
        boolean keepsReserve =
            wasGrown
                || spilling
                || (opened && purpose == Purpose.RELEASE)
                || (!isGrown
                    && (heap.roomyBytes() >= roomy || heap.roomyBytes() >= floorOf(purpose)));
        boolean overLent =
            isGrown && purpose == Purpose.LOAN && lentBytes() > Math.max(lent, loanLimit);
        if (!keepsReserve || overLent || (grows && !nandBears(purpose))) {
          throw heapFull();
        }
      }
      heap.store().commit();
      grew |= grows;
    } finally {
      offsetPages = 0;
      heap.store().rollback();
    }
  }

  private long floorOf(Purpose purpose) {
    long claims = opened ? 0 : claimedBytes;
    return switch (purpose) {
      case LOAN -> reserveBytes + claims + HEADROOM;
      case METADATA, MAP -> reserveBytes + claims;
      case RELEASE -> reserveBytes / 2;
      case EXEMPT -> 0;
    };
  }

  private boolean nandBears(Purpose purpose) throws IOException {
    return switch (purpose) {
      case LOAN -> nandBearsLoan(0);
      case METADATA -> pagesLeft() >= 0;
      case MAP -> spareBlocksLeft(0);
      case RELEASE, EXEMPT -> true;
    };
  }

  /** One log's tail is always borne: on a full NAND, programming it again and again costs most. */
  private boolean nandBearsLoan(int moreBytes) throws IOException {
    return lentBytes() + moreBytes <= oneTailBytes() || pagesLeft() >= 0;
  }

  /** Returns what the patches of one page take, with a little to spare. */
  private int oneTailBytes() {
    return flash.geometry().pageSize() * 5 / 4;
  }

  /** Returns whether blocks are kept for the overflow. They are let go once the NVRAM suffices. */
  private boolean isOpen() throws IOException {
    boolean grown = overflow.isGrown();
    if (opened
        && !spilling
        && !grown
        && heap.roomyBytes() - claimedBytes >= reserveBytes + HEADROOM) {
      opened = false;
      overflow.allowGrowth(false);
    }
    return opened || grown;
  }

  /** A file's own metadata must not take what {@link #freePages} offered it, so that is let off. */
  private long pagesLeft() throws IOException {
    return isOpen()
        ? pagesLeftBeside(0, overflow.pagesForOneFile())
        : flash.capacityPages() - usedPages();
  }

  /** The overflow's charge comes out of the capacity. The blocks that it keeps may be spares. */
  private long pagesLeftBeside(long moreBytes, long pagesLetOff) throws IOException {
    long charged = Math.max(0, overflow.chargedPages(moreBytes) - pagesLetOff);
    return Math.min(flash.capacityPages() - charged, pagesBesideOverflow(moreBytes) + pagesLetOff)
        - usedPages();
  }

  private boolean spareBlocksLeft(long moreBytes) throws IOException {
    return pagesBesideOverflow(moreBytes) + overflow.pagesForOneFile() >= usedPages();
  }

  /**
   * What a file is let off comes out of the collector's slack, which bears half a block of it. On
   * small blocks it is more, and the rest is held back here.
   */
  private long pagesBesideOverflow(long moreBytes) throws IOException {
    return (long) flash.workingBlocks() * perBlock
        - overflow.keptPages(claimedBytes + moreBytes)
        - Math.max(0, overflow.pagesForOneFile() - perBlock / 2);
  }

  private long aboveReserve() throws IOException {
    return heap.roomyBytes() - floorOf(Purpose.METADATA);
  }

  private int lentBytes() throws IOException {
    return ledger.get(Ledger.LENT_BYTES);
  }
}
