package io.minvfs.data.collect;

import io.minvfs.flash.Block;
import io.minvfs.flash.Flash;
import io.minvfs.flash.Lane;
import io.minvfs.flash.Spares;
import io.minvfs.heap.HeapFullException;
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

  private static final Job NONE = new Job(-1, 0);

  private final Flash flash;
  private final Quota quota;
  private final PageMover mover;
  private final int perBlock;
  private Job victim = NONE;
  private int victimLivePages;
  private Job cold = NONE;
  private int pagesUntilNextSearch;

  public Collector(Flash flash, Quota quota, PageMover mover) {
    this.flash = flash;
    this.quota = quota;
    this.mover = mover;
    this.perBlock = flash.geometry().pagesPerBlock();
  }

  /** Makes sure that a block's worth of pages or fewer can be programmed. Returns the lane. */
  public Lane prepare(Lane wanted, int pages) throws IOException {
    quota.requireNotWornOut();
    try {
      if (!flash.hasFreeBlocks(freeBlocksWanted())) {
        collectSome(pages);
      }
      levelSome(pages);
    } catch (HeapFullException e) {
      // Split runs found no room. This write may need none, and the moving is not urgent yet.
      pagesUntilNextSearch = perBlock;
      cold = NONE;
    }
    boolean canHaveOwn = wanted.room() >= pages || flash.hasFreeBlocks(flash.collectorBlocks() + 2);
    Lane lane = canHaveOwn ? wanted : flash.lanes().shared();
    makeRoom(lane, pages);
    return lane;
  }

  /** Empties a block that was retired, or whose pages are getting hard to read. */
  public void rescue(int block) throws IOException {
    Block state = flash.blocks().get(block);
    if (state.livePages() == 0 || (state.isGood() && quota.above(quota.metadataFloor()) < 0)) {
      return;
    }
    Lane inside = flash.lanes().in(block);
    if (inside != null) {
      inside.close();
    }
    Job job = jobFor(block);
    makeRoom(coldLaneFor(job), state.livePages());
    if (remaining(job) > 0) {
      mover.move(block, flash.lanes().cold(), perBlock);
    }
  }

  private int freeBlocksWanted() throws IOException {
    long unused = flash.workingBlocks() - quota.usedPages() / perBlock;
    return flash.collectorBlocks() + 1 + (int) Math.max(0, Math.min(MOST_AHEAD, unused / 8));
  }

  private void collectSome(int pagesWritten) throws IOException {
    pagesUntilNextSearch -= pagesWritten;
    if (pagesUntilNextSearch > 0) {
      return;
    }
    pagesUntilNextSearch = 0;
    if (remaining(victim) == 0) {
      // A block that is nearly all live is not worth moving until there is no other way.
      victim = jobFor(flash.findVictim(perBlock - Math.max(1, perBlock / 16), false));
      victimLivePages = remaining(victim);
      if (victimLivePages == 0) {
        pagesUntilNextSearch = perBlock;
        return;
      }
    }
    // Each page won costs live / dead moves. Half as many again catches up after a burst.
    int share = pagesWritten * victimLivePages * 3 / (2 * (perBlock - victimLivePages));
    mover.move(victim.block(), flash.lanes().moved(), Math.max(Spares.LEAST_MOVE, share));
  }

  private void levelSome(int pagesWritten) throws IOException {
    if (remaining(cold) == 0) {
      cold = jobFor(flash.takeColdBlock());
    }
    if (remaining(cold) > 0
        && flash.hasFreeBlocks(flash.collectorBlocks() + 1)
        && quota.above(quota.metadataFloor()) >= 0) {
      mover.move(cold.block(), coldLaneFor(cold), Math.max(Spares.LEAST_MOVE, 2 * pagesWritten));
    }
  }

  /** A block's pages move into one block. Otherwise each round of levelling would split runs. */
  private Lane coldLaneFor(Job job) throws IOException {
    Lane lane = flash.lanes().cold();
    if (lane.room() < remaining(job)) {
      lane.close();
    }
    return lane;
  }

  /** Each round wins at least one page or closes a lane, so this ends. */
  private void makeRoom(Lane lane, int pages) throws IOException {
    while (lane.room() < pages && !flash.hasFreeBlocks(flash.collectorBlocks() + 1)) {
      int block = flash.findVictim(perBlock - 1, true);
      if (block >= 0) {
        mover.move(block, flash.lanes().moved(), perBlock);
      } else if (!flash.lanes().closeAllButMoved()) {
        return;
      }
    }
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
