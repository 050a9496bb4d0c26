package io.minvfs.data.collect;

import io.minvfs.flash.Block;
import io.minvfs.flash.Flash;
import io.minvfs.flash.Lane;
import io.minvfs.flash.Spares;
import io.minvfs.heap.HeapFullException;
import io.minvfs.space.Purpose;
import io.minvfs.space.Quota;
import java.io.IOException;

/**
 * Decides when pages move: to win back blocks, to level wear, and to leave a failing block. It has
 * no thread. Each write that programs pages first pays for its own share of the moving, so that the
 * free blocks run out, and a write waits for whole blocks, only on a nearly full chip.
 */
public final class Collector {
  /** The most free blocks that are kept ready beyond the collector's own. */
  private static final int MOST_AHEAD = 8;

  /** A block being emptied. Its erase count shows whether it was reused in the meantime. */
  private record Job(int block, int erases) {}

  /** The free blocks that idle work adds to those that writes keep ready. */
  private static final int IDLE_AHEAD = 4;

  /** The pages that one step of idle work moves, and the blocks that it searches for a victim. */
  private static final int IDLE_MOVE = 4;

  private static final int IDLE_SEARCH = 256;

  /**
   * Moves are this many times smaller while metadata overflows, when each may touch cold sheets.
   */
  private static final int CROWDED_SHARE = 4;

  private static final Job NONE = new Job(-1, 0);

  private final Flash flash;
  private final Quota quota;
  private final PageMover mover;
  private final int perBlock;
  private Job victim = NONE;
  private int victimLivePages;
  private Job cold = NONE;
  private int pagesUntilNextSearch;
  private int pagesOwed;

  // The search that idle work makes in steps: how far it is, and the best block so far.
  private int searched;
  private Job candidate = NONE;

  /** How often pages had died when idle work last found no victim. */
  private long idleFoundNothingAt = -1;

  public Collector(Flash flash, Quota quota, PageMover mover) {
    this.flash = flash;
    this.quota = quota;
    this.mover = mover;
    this.perBlock = flash.geometry().pagesPerBlock();
  }

  /** Makes sure that a block's worth of pages or fewer can be programmed. Returns the lane. */
  public Lane prepare(Lane wanted, int pages, Purpose purpose) throws IOException {
    quota.requireNotWornOut();
    moveShare(pages);
    boolean canHaveOwn = wanted.room() >= pages || flash.hasFreeBlocks(keptBlocks() + 2);
    Lane lane = canHaveOwn ? wanted : flash.lanes().shared();
    makeRoom(lane, pages);
    int overflowBlocks = lane.room() >= pages ? 0 : quota.blocksDeniedTo(purpose);
    if (overflowBlocks > 0 && !flash.hasFreeBlocks(overflowBlocks + 1)) {
      throw quota.nandFull(pages, 0);
    }
    lane.expect(pages);
    return lane;
  }

  /** Frees blocks for an overflow that needs this many. Returns whether there are enough. */
  public boolean supplyOverflow(int blocks) throws IOException {
    try {
      moveShare(1);
      while (!flash.hasFreeBlocks(flash.collectorBlocks() + blocks)) {
        if (!winSome()) {
          return false;
        }
      }
      return true;
    } catch (HeapFullException e) {
      return false;
    }
  }

  /**
   * Notes the overflow's erases, and levels the wear for them as a write does for its own. Else a
   * volume on which only metadata changes would never move its static files.
   *
   * @param mayMove whether the operation has time left for moving a few pages
   */
  public void payForLoans(boolean mayMove) throws IOException {
    if (flash.hasLoansToNote()) {
      flash.noteLoans();
      pagesOwed = perBlock;
    }
    if (mayMove && pagesOwed > 0) {
      int pages = scaled(Spares.LEAST_MOVE);
      try {
        pagesOwed = level(pages) ? pagesOwed - pages : 0;
      } catch (HeapFullException e) {
        cold = NONE;
      }
    }
  }

  public boolean owesForLoans() {
    return pagesOwed > 0 || flash.hasLoansToNote();
  }

  /** Moves a few pages, if that would spare later writes the wait. Returns whether it did. */
  boolean collectWhileIdle() throws IOException {
    if (idleFoundNothingAt == flash.releases()
        || flash.hasFreeBlocks(freeBlocksWanted() + IDLE_AHEAD)) {
      return false;
    }
    if (remaining(victim) > 0) {
      mover.move(victim.block(), flash.lanes().moved(), scaled(IDLE_MOVE));
      return true;
    }
    int end = Math.min(flash.geometry().blocks(), searched + IDLE_SEARCH);
    int most =
        remaining(candidate) > 0 ? remaining(candidate) - 1 : perBlock - Math.max(1, perBlock / 8);
    int better = flash.findVictim(searched, end, most);
    candidate = better < 0 ? candidate : jobFor(better);
    searched = end % flash.geometry().blocks();
    if (searched == 0) {
      setVictim(candidate);
      candidate = NONE;
      idleFoundNothingAt = victimLivePages == 0 ? flash.releases() : -1;
    }
    return true;
  }

  /** Moves a few pages of a block that is cold or fading, if any is. Returns whether it did. */
  boolean levelWhileIdle() throws IOException {
    // A young block with no page to move still makes work: a lane closes, or the overflow renews.
    boolean takesABlock = flash.hasColdBlock() && remaining(cold) == 0;
    return level(scaled(IDLE_MOVE)) || takesABlock;
  }

  /** Returns whether a free block can be erased ahead without leaving too few. */
  boolean canSpareABlock() throws IOException {
    return flash.hasFreeBlocks(keptBlocks() + 3);
  }

  /** Has a block emptied by and by. Returns the pages that will move. */
  int renew(int block) throws IOException {
    closeLaneIn(block);
    if (flash.isLent(block)) {
      quota.overflow().renew();
    }
    cold = jobFor(block);
    return remaining(cold);
  }

  /** Empties a block that was retired, or whose pages are getting hard to read. */
  public void rescue(int block) throws IOException {
    Block state = flash.blocks().get(block);
    if (state.livePages() == 0 || (state.isGood() && !quota.mayMoveAtLeisure())) {
      return;
    }
    closeLaneIn(block);
    Job job = jobFor(block);
    makeRoom(coldLaneFor(job), state.livePages());
    if (remaining(job) > 0) {
      mover.move(block, flash.lanes().cold(), perBlock);
    }
  }

  private void moveShare(int pages) throws IOException {
    try {
      if (!flash.hasFreeBlocks(freeBlocksWanted())) {
        collectSome(pages);
      }
      level(Math.max(scaled(Spares.LEAST_MOVE), 2 * pages));
    } catch (HeapFullException e) {
      // Split runs found no room. This write may need none, and the moving is not urgent yet.
      pagesUntilNextSearch = perBlock;
      cold = NONE;
    }
  }

  /** Returns the free blocks that file data must leave alone. */
  private int keptBlocks() throws IOException {
    return flash.collectorBlocks() + quota.overflowBlocks();
  }

  private int freeBlocksWanted() throws IOException {
    int kept = keptBlocks();
    long unused =
        flash.workingBlocks() + flash.collectorBlocks() - kept - quota.usedPages() / perBlock;
    return kept + 1 + (int) Math.max(0, Math.min(MOST_AHEAD, unused / 8));
  }

  private void setVictim(Job job) throws IOException {
    victim = job;
    victimLivePages = remaining(victim);
  }

  private int scaled(int pages) throws IOException {
    return quota.overflow().isGrown() ? pages / CROWDED_SHARE : pages;
  }

  private void closeLaneIn(int block) throws IOException {
    Lane inside = flash.lanes().in(block);
    if (inside != null) {
      flash.fences().close(inside);
    }
  }

  private void collectSome(int pagesWritten) throws IOException {
    pagesUntilNextSearch -= pagesWritten;
    if (pagesUntilNextSearch > 0) {
      return;
    }
    pagesUntilNextSearch = 0;
    if (remaining(victim) == 0) {
      // A block that is nearly all live is not worth moving until there is no other way.
      setVictim(jobFor(flash.findVictim(perBlock - Math.max(1, perBlock / 16), false)));
      if (victimLivePages == 0) {
        pagesUntilNextSearch = perBlock;
        return;
      }
    }
    // Each page won costs live / dead moves. Half as many again catches up after a burst.
    int share = pagesWritten * victimLivePages * 3 / (2 * (perBlock - victimLivePages));
    mover.move(victim.block(), flash.lanes().moved(), Math.max(scaled(Spares.LEAST_MOVE), share));
  }

  private boolean level(int pages) throws IOException {
    if (remaining(cold) == 0) {
      int block = flash.takeColdBlock();
      cold = NONE;
      if (block < 0 || renew(block) == 0) {
        return false;
      }
    }
    if (!flash.hasFreeBlocks(keptBlocks() + 1) || !quota.mayMoveAtLeisure()) {
      return false;
    }
    mover.move(cold.block(), coldLaneFor(cold), pages);
    return true;
  }

  /** A block's pages move into one block. Otherwise each round of levelling would split runs. */
  private Lane coldLaneFor(Job job) throws IOException {
    Lane lane = flash.lanes().cold();
    if (lane.room() > 0 && lane.room() < remaining(job)) {
      flash.fences().close(lane);
    }
    return lane;
  }

  private void makeRoom(Lane lane, int pages) throws IOException {
    while (lane.room() < pages && !flash.hasFreeBlocks(keptBlocks() + 1)) {
      if (!winSome()) {
        return;
      }
    }
  }

  /** Wins at least one page, or closes a lane, or returns false. So a loop of these ends. */
  private boolean winSome() throws IOException {
    int block = flash.findVictim(perBlock - 1, true);
    boolean isPoor = block < 0 || flash.blocks().get(block).livePages() > perBlock * 3 / 4;
    if (isPoor && quota.overflow().shrink()) {
      return true;
    }
    if (block < 0) {
      return flash.fences().closeAllButMoved();
    }
    mover.move(block, flash.lanes().moved(), perBlock);
    return true;
  }

  private Job jobFor(int block) throws IOException {
    return block < 0 ? NONE : new Job(block, flash.blocks().get(block).erases());
  }

  private int remaining(Job job) throws IOException {
    if (job.block() < 0) {
      return 0;
    }
    Block block = flash.blocks().get(job.block());
    boolean same = block.erases() == job.erases() && flash.lanes().in(job.block()) == null;
    return same ? block.livePages() : 0;
  }
}
