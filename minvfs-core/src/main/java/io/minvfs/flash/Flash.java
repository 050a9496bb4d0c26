package io.minvfs.flash;

import io.minvfs.error.Errno;
import io.minvfs.error.VolumeException;
import io.minvfs.flash.WearLeveller.Stay;
import io.minvfs.hal.Nand;
import io.minvfs.hal.NandGeometry;
import io.minvfs.heap.FixedRecord;
import io.minvfs.heap.NvramRecord;
import io.minvfs.heap.RecordStore;
import io.minvfs.journal.Header;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Hands out NAND pages and keeps count of the live ones.
 *
 * <p>A write takes four steps: {@link #program} its pages, {@link #confirm} the chip, {@link #use}
 * the pages in the transaction that points to them, and {@link #settle} whether that committed or
 * not. Programming commits small transactions of its own, so none may be open then.
 *
 * <p>A block is erased just before use, and only if it has no live page, no lane, no unsettled
 * page, no metadata and not the witness. An interrupted erase is therefore simply repeated.
 */
public final class Flash {
  /** A NAND call that changes the chip. */
  private interface Change {
    boolean succeeds() throws IOException;
  }

  /** The most blocks that one search for a victim reads, unless space has run out. */
  private static final int VICTIM_WINDOW = 4096;

  /** Where the flash layer's records lie. {@code moreLanes} is 0 on a volume without any. */
  public record Places(int superblock, int moreLanes) {}

  final NandPort port;
  final Nand chip;
  final Superblock superblock;
  private final RecordStore store;
  private final Header header;
  private final NandGeometry geometry;
  private final BlockTable blocks;
  private final Pages pages;
  final WearLeveller leveller;
  final @Nullable FixedRecord moreLanes;
  private final Lender lender;
  private final Borrower borrower;
  private final PageTag tag;

  /** The blocks that hold pages of the write in progress. */
  private final List<Integer> unsettled = new ArrayList<>();

  private int unsettledEnd;
  private @Nullable Lanes lanes;
  private @Nullable Fences fences;
  private @Nullable Stamps stamps;
  private boolean awake;
  private int coldBlock = -1;
  private int victimHand;

  public Flash(
      NandPort nand,
      RecordStore store,
      Header header,
      Places places,
      BlockTable blocks,
      Lender lender,
      Borrower borrower) {
    this.lender = lender;
    this.borrower = borrower;
    this.moreLanes =
        places.moreLanes() == 0
            ? null
            : new FixedRecord(store, places.moreLanes(), Lanes.RECORD_BYTES);
    this.port = nand;
    this.chip = nand.chip;
    this.store = store;
    this.header = header;
    this.geometry = header.geometry();
    this.superblock = new Superblock(store, places.superblock());
    this.blocks = blocks;
    this.pages = new Pages(chip, header.volumeId());
    this.leveller = new WearLeveller(blocks, superblock, geometry.blocks());
    this.tag = new PageTag(geometry.pageSize());
  }

  /** From here on, file pages get stamped tags. */
  public void setStamps(Stamps stamps) {
    this.stamps = stamps;
  }

  public NandGeometry geometry() {
    return geometry;
  }

  public BlockTable blocks() {
    return blocks;
  }

  public Pages pages() {
    return pages;
  }

  public Superblock superblock() {
    return superblock;
  }

  public Lanes lanes() throws IOException {
    if (lanes == null) {
      lanes = new Lanes(superblock, moreLanes, geometry);
    }
    return lanes;
  }

  public Fences fences() throws IOException {
    if (fences == null) {
      fences = new Fences(store, lanes());
    }
    return fences;
  }

  /** Returns the free blocks that writers must leave to the collector. */
  public int collectorBlocks() throws IOException {
    return Spares.collectorBlocks(geometry, badBlocks());
  }

  public int badBlocks() throws IOException {
    return superblock.get(Superblock.BAD_BLOCKS);
  }

  /** Returns the sum of the erase counts. */
  public long erases() throws IOException {
    return superblock.record().get(Superblock.ERASES);
  }

  /** Returns whether so many blocks have failed that none is left to work with, or none is free. */
  public boolean isWornOut() throws IOException {
    int bad = badBlocks();
    return Spares.mostBlocksInUse(geometry, bad) < header.capacityBlocks()
        && bad > 0
        && (Spares.workingBlocks(geometry, bad) == 0 || !hasFreeBlocks(borrower.blocksHeld() + 1));
  }

  public static VolumeException wornOut() {
    return new VolumeException(
        Errno.EROFS,
        "the NAND is worn out, so the volume is read-only; copy the data off and replace the chip");
  }

  /** Returns whether at least {@code count} blocks could be erased now, or hold metadata. */
  public boolean hasFreeBlocks(int count) throws IOException {
    int free = superblock.get(Superblock.EMPTY_BLOCKS) - lender.failed.size();
    if (free < count || free > count + Lanes.RECORD_BYTES / 4 + Superblock.LANES) {
      return free >= count;
    }
    Lanes open = lanes();
    for (Lane lane : open.all()) {
      free -= isEmpty(open.blockOf(lane)) ? 1 : 0;
    }
    int witness = witnessBlock();
    return free - (open.in(witness) == null && isEmpty(witness) ? 1 : 0) >= count;
  }

  /** Returns the eligible block with the fewest live pages that has any and is not full, or -1. */
  public int findVictim(boolean wholeChip, BlockTest eligible) throws IOException {
    int from = wholeChip ? 0 : victimHand;
    int to = wholeChip ? geometry.blocks() : Math.min(geometry.blocks(), from + VICTIM_WINDOW);
    victimHand = to % geometry.blocks();
    return blocks.leastLive(from, to, geometry.pagesPerBlock() - 1, eligible);
  }

  /** Returns a block whose data should move for the sake of wear, or -1. */
  public int takeColdBlock() {
    int block = coldBlock;
    coldBlock = -1;
    return block;
  }

  /** Programs the lane's next page, passing over blocks that fail, and returns its address. */
  public int program(Lane lane, PageOwner owner, byte[] data, int offset) throws IOException {
    fillTag(owner, data, offset);
    return programTagged(lane, data, offset);
  }

  /** Programs a page whose first bytes are lost, so that every read of those is refused. */
  public int programLost(Lane lane, PageOwner owner, byte[] data, int offset, int lostBytes)
      throws IOException {
    byte[] page = Arrays.copyOfRange(data, offset, offset + geometry.pageSize());
    Arrays.fill(page, 0, lostBytes, (byte) 0);
    page[lostBytes - 1] = 1;
    fillTag(owner, page, 0);
    tag.spoil();
    return programTagged(lane, page, 0);
  }

  /** Makes a lane ready for one program. Call it before the read that a copy will use. */
  public void open(Lane lane) throws IOException {
    wake();
    while (lane.room() == 0) {
      Lane ready = lane == lanes().cold() ? null : lanes().ready(true);
      if (ready == null) {
        eraseFor(lane);
      } else {
        fences().handOver(ready, lane);
      }
    }
    fences().cover(lane);
  }

  /** Returns whether {@link #eraseAhead} has anything to do. */
  public boolean canEraseAhead() throws IOException {
    return lanes().ready(false) != null;
  }

  /** Erases a free block now, so that no write has to wait for it. */
  public void eraseAhead() throws IOException {
    Lane lane = lanes().ready(false);
    if (lane != null) {
      wake();
      eraseFor(lane);
      fences().commitAhead(lane, 0);
    }
  }

  /** Has the chip copy a page to an open lane. Returns the copy, or -1 if either page failed. */
  public int copy(int source, Lane lane) throws IOException {
    if (!pages.hold(source)) {
      return -1;
    }
    int page = take(lane);
    return attempt(lane, page, () -> chip.copyLastRead(page)) ? page : -1;
  }

  /** Proves that the chip really carried out the programs. Call it before committing them. */
  public void confirm() throws IOException {
    try {
      chip.confirm();
    } catch (IOException e) {
      store.journal().halt(e);
      throw e;
    }
  }

  /** Marks programmed pages live, in the open transaction. */
  public void use(int page, int count) throws IOException {
    mark(page, count, true);
    int last = page + count - 1;
    if (witnessBlock() != last / geometry.pagesPerBlock()) {
      superblock.set(Superblock.WITNESS, last + 1L);
    }
    fences().moveAlong();
  }

  /** Marks pages dead, in the open transaction. */
  public void release(int page, int count) throws IOException {
    mark(page, count, false);
  }

  /** Ends a write. Pages that it programmed and did not commit are now garbage. */
  public void settle() {
    unsettled.clear();
    unsettledEnd = 0;
  }

  /** Fails if the NAND is not the one that this volume wrote. It reads one page, as a rule. */
  public void verifyIdentity() throws IOException {
    new Identity(pages, blocks, geometry).verify(superblock.get(Superblock.WITNESS) - 1);
  }

  /**
   * Records exactly where each lane is, so that a cut wastes no page. Returns whether it had to.
   */
  public boolean park() throws IOException {
    return fences != null && fences.park();
  }

  /** Returns whether an erase waits to be counted, or a block to be emptied. */
  public boolean hasNews() {
    return hasLoansToNote() || coldBlock >= 0 || pages.anyAiling();
  }

  /** Returns whether {@link #noteLoans} may have anything to do. */
  public boolean hasLoansToNote() {
    return !lender.erased.isEmpty();
  }

  /**
   * Brings the block-info up to date with the blocks that the overflow has erased, or seen fail.
   */
  public void noteLoans() throws IOException {
    while (!lender.erased.isEmpty()) {
      countErase(lender.erased.remove(0), true);
      store.commit();
    }
    for (int block : List.copyOf(lender.failed)) {
      if (!borrower.holds(block)) {
        lender.failed.remove(block);
        retire(block);
      }
    }
  }

  public boolean isLent(int block) throws IOException {
    return borrower.holds(block);
  }

  boolean isOpen(int block, boolean heedLanes) throws IOException {
    return unsettled.contains(block) || ((heedLanes || lanes != null) && lanes().in(block) != null);
  }

  /** Returns whether a block is in use even if it has no live page. */
  private boolean isBusy(int block) throws IOException {
    return isOpen(block, true) || borrower.holds(block);
  }

  /** Must come before a mount's first program or erase. */
  void wake() throws IOException {
    if (!awake) {
      verifyIdentity();
      awake = true;
    }
  }

  private void fillTag(PageOwner owner, byte[] data, int offset) throws IOException {
    if (stamps == null || owner.inode() == ChipScan.LABEL.inode()) {
      tag.fill(header.volumeId(), owner, data, offset);
    } else {
      // A foreign NAND must be refused before anything is committed.
      wake();
      boolean inRecord = stamps.isRecord(owner.inode());
      tag.fillStamped(header.volumeId(), owner, stamps.next(), inRecord, data, offset);
    }
  }

  private int programTagged(Lane lane, byte[] data, int offset) throws IOException {
    while (true) {
      open(lane);
      int page = take(lane);
      if (attempt(lane, page, () -> chip.program(page, data, offset, tag.bytes))) {
        return page;
      }
    }
  }

  private int take(Lane lane) throws IOException {
    if (lane.end != unsettledEnd) {
      unsettled.add(lane.next / geometry.pagesPerBlock());
      unsettledEnd = lane.end;
    }
    return fences().take(lane);
  }

  /** The count is committed first: a cut may then overstate wear, but never hides it. */
  private void eraseFor(Lane lane) throws IOException {
    noteLoans();
    int witness = witnessBlock();
    Stay stay =
        lane == lanes().cold() ? Stay.COLD : lanes().isStream(lane) ? Stay.LONG : Stay.SHORT;
    int block =
        leveller.chooseFree(stay, b -> b != witness && !isBusy(b) && !lender.failed.contains(b));
    if (block < 0) {
      throw isWornOut()
          ? wornOut()
          : new VolumeException(
              Errno.ENOSPC, "No space left on device: the NAND has no free block");
    }
    // The commit may checkpoint, and the overflow must not take this block meanwhile.
    unsettled.add(block);
    countErase(block, stay != Stay.COLD);
    store.commit();
    int first = block * geometry.pagesPerBlock();
    if (attempt(lane, first, () -> port.erase(block))) {
      // An absent chip reports success too, and the fence will vouch for this erase.
      confirm();
      lane.next = first;
      lane.fence = first;
      lane.end = first + geometry.pagesPerBlock();
    }
    unsettled.remove((Integer) block);
  }

  private void countErase(int number, boolean lookForCold) throws IOException {
    Block block = blocks.get(number);
    blocks.setWear(number, block.state(), block.erases() + 1);
    superblock.add(Superblock.ERASES, 1);
    if (lookForCold) {
      coldBlock =
          leveller.findCold(block.erases() + 1, b -> blocks.get(b).livePages() > 0 || isBusy(b));
    }
  }

  /** Makes a change to the block of {@code page}, and retires the block if the chip refuses. */
  private boolean attempt(Lane lane, int page, Change change) throws IOException {
    store.journal().requireRunning();
    try {
      if (change.succeeds()) {
        return true;
      }
    } catch (IOException e) {
      store.journal().halt(e);
      throw e;
    }
    confirm();
    fences().closeInTransaction(lane);
    retire(page / geometry.pagesPerBlock());
    return false;
  }

  private void retire(int number) throws IOException {
    Block block = blocks.get(number);
    blocks.setWear(number, Block.State.RETIRED, block.erases());
    NvramRecord totals = superblock.record();
    totals.add(Superblock.BAD_BLOCKS, block.isGood() ? 1 : 0);
    totals.add(Superblock.EMPTY_BLOCKS, block.isEmpty() ? -1 : 0);
    store.commit();
    pages.noteAiling(number);
  }

  private void mark(int page, int count, boolean live) throws IOException {
    int perBlock = geometry.pagesPerBlock();
    while (count > 0) {
      int here = Math.min(count, perBlock - page % perBlock);
      Block before = blocks.mark(page / perBlock, page % perBlock, here, live);
      if (before.isGood() && before.livePages() == (live ? 0 : here)) {
        superblock.add(Superblock.EMPTY_BLOCKS, live ? -1 : 1);
      }
      page += here;
      count -= here;
    }
  }

  private boolean isEmpty(int block) throws IOException {
    return block >= 0 && blocks.get(block).isEmpty();
  }

  private int witnessBlock() throws IOException {
    return Math.floorDiv(superblock.get(Superblock.WITNESS) - 1, geometry.pagesPerBlock());
  }
}
