package io.minvfs.data.collect;

import io.minvfs.flash.Flash;
import io.minvfs.flash.Lane;
import io.minvfs.flash.Lanes;
import io.minvfs.journal.Work;
import io.minvfs.space.Budget;
import io.minvfs.space.Overflow;
import java.io.IOException;

/**
 * Wins back the pages that have died, by moving the live ones out of their blocks. It never
 * refuses: the budget has seen to it that there is enough to win.
 *
 * <p>It goes by one measure. The <i>spare</i> pages are those that could be programmed now, less
 * the blocks kept for its own work and for the overflow. Each write pays for its share of keeping a
 * few blocks spare. When none is, writes go on in the collector's own lane, and so wait for a page
 * at a time and never for a whole block.
 */
public final class Collector {
  /** The most blocks that writes keep spare. */
  private static final int MOST_AHEAD = 9;

  /** The blocks that idle work adds to those. */
  private static final int IDLE_AHEAD = 4;

  private final Flash flash;
  private final Budget budget;
  private final Overflow overflow;
  private final PageMover mover;
  private final int perBlock;
  private Emptying victim = Emptying.NONE;
  private int victimLivePages;
  private Work lodger = () -> {};

  public Collector(Flash flash, Budget budget, Overflow overflow, PageMover mover) {
    this.flash = flash;
    this.budget = budget;
    this.overflow = overflow;
    this.mover = mover;
    this.perBlock = flash.geometry().pagesPerBlock();
  }

  /** Sets what gives up pages that nobody was charged for, if files have come to need them. */
  public void setLodger(Work makeWay) {
    lodger = makeWay;
  }

  /**
   * Returns the lane in which to program a block's worth of pages or fewer: the wanted one if it
   * can.
   */
  public Lane prepare(Lane wanted, int pages) throws IOException {
    payShare(pages);
    Lane lane = wanted;
    if (!canFill(lane, pages)) {
      lane =
          canFill(flash.lanes().shared(), pages) ? flash.lanes().shared() : flash.lanes().moved();
    }
    win(lane == flash.lanes().moved() ? pages : 0);
    lane.expect(pages);
    return lane;
  }

  /** Frees the blocks that metadata has come to need. A checkpoint could not wait for them. */
  public void supplyOverflow() throws IOException {
    if (budget.tariff().overflows()) {
      win(0);
    }
  }

  /** Collects until this many pages are spare. Returns false if not even everything is enough. */
  public boolean win(long pages) throws IOException {
    lodger.run();
    while (!hasSpare(pages)) {
      // Only the emptiest block keeps a storm of cuts from using up the free ones.
      if (chooseVictim(true)) {
        moveFromVictim(perBlock);
      } else if (!flash.fences().closeAllButMoved() && !(heldInVain() > 0 && overflow.shrink())) {
        return false;
      }
    }
    return true;
  }

  /** Moves a few pages, if that would spare later writes the wait. Returns whether it did. */
  public boolean collectAhead() throws IOException {
    if (hasSpare(Math.min(ahead() + (long) IDLE_AHEAD * perBlock, unused() / 2))) {
      return false;
    }
    if (!hasVictim()) {
      return false;
    }
    moveFromVictim(mover.idleStep());
    return true;
  }

  /** Returns whether a free block can be erased ahead without leaving too few. */
  public boolean canSpareABlock() throws IOException {
    return hasSpare(3L * perBlock);
  }

  /** Returns whether one page of a write that is prepared can go to another lane. */
  public boolean canAlsoFill(Lane lane) throws IOException {
    return lane.room() > 0 || hasSpare(2L * perBlock);
  }

  /** Returns whether a lane has room for some pages, or can have a new block. */
  boolean canFill(Lane lane, int pages) throws IOException {
    return lane.room() >= pages || hasSpare(perBlock);
  }

  boolean hasSpare(long pages) throws IOException {
    long needed = pages + keptPages() - flash.lanes().moved().room();
    return flash.hasFreeBlocks((int) -Math.floorDiv(-needed, perBlock));
  }

  private void payShare(int pages) throws IOException {
    if (hasSpare(ahead())) {
      return;
    }
    if (heldInVain() > unused() / 4) {
      for (int rounds = 0; rounds < pages && overflow.shrink(); ) {
        rounds++;
      }
    }
    if (hasVictim()) {
      // Each page won costs live / dead moves. Half as many again catches up after a burst.
      int share = pages * victimLivePages * 3 / (2 * (perBlock - victimLivePages));
      moveFromVictim(Math.max(mover.step(), share));
    }
  }

  /**
   * Returns the pages to keep spare. Most of what is unused stays garbage, so victims are cheap.
   */
  private long ahead() throws IOException {
    long unused = unused();
    return Math.min((long) MOST_AHEAD * perBlock, Math.min(unused / 2, perBlock + unused / 8));
  }

  /** Returns the pages that are spare, or could be won. */
  private long unused() throws IOException {
    long good = (long) (flash.geometry().blocks() - flash.badBlocks()) * perBlock;
    return Math.max(0, good - keptPages() - budget.usedPages() - budget.rescuePages());
  }

  private long keptPages() throws IOException {
    return (long) flash.collectorBlocks() * perBlock
        + Math.max(budget.pricedOverflow(), overflow.pagesHeld());
  }

  /** Returns the pages that the overflow still holds for metadata that has been deleted. */
  private long heldInVain() throws IOException {
    return overflow.pagesHeld() - budget.pricedOverflow();
  }

  private boolean hasVictim() throws IOException {
    return (victim.pagesLeft(flash) > 0 && !mover.isHeldUp(victim.block())) || chooseVictim(false);
  }

  /**
   * An open block is a victim only when space has run out, since closing it cuts a file's run. So
   * is one that is held up: the {@link Renewer} sees to that.
   */
  private boolean chooseVictim(boolean urgently) throws IOException {
    Lanes lanes = flash.lanes();
    int block =
        flash.findVictim(
            urgently,
            b ->
                urgently
                    ? lanes.in(b) != lanes.moved()
                    : lanes.in(b) == null && !mover.isHeldUp(b));

    victim = Emptying.begin(flash, block);
    victimLivePages = victim.pagesLeft(flash);
    return victimLivePages > 0;
  }

  private void moveFromVictim(int pages) throws IOException {
    mover.move(victim.block(), flash.lanes().moved(), pages);
    if (mover.isHeldUp(victim.block())) {
      flash.pages().noteAiling(victim.block());
    }
  }
}
