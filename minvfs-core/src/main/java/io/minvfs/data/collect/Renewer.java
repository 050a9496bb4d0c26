package io.minvfs.data.collect;

import io.minvfs.flash.Flash;
import io.minvfs.flash.Lane;
import io.minvfs.space.Overflow;
import java.io.IOException;

/**
 * Empties blocks for their own sake: those that have failed, those whose pages are fading, and
 * young ones on which data that never changes keeps the wear uneven.
 */
public final class Renewer {
  private final Flash flash;
  private final Overflow overflow;
  private final Collector collector;
  private final PageMover mover;
  private Emptying job = Emptying.NONE;
  private boolean isAiling;
  private long pagesSaved;

  public Renewer(Flash flash, Overflow overflow, Collector collector, PageMover mover) {
    this.flash = flash;
    this.overflow = overflow;
    this.collector = collector;
    this.mover = mover;
  }

  /** Does a step that a call can afford. A block that is in danger moves whole if there is room. */
  public boolean step() throws IOException {
    if (!hasJob()) {
      return false;
    }
    int all = job.pagesLeft(flash);
    move(isAiling && collector.hasSpare(all) ? all : mover.step());
    return true;
  }

  public boolean idleStep() throws IOException {
    if (!hasJob()) {
      return false;
    }
    move(mover.idleStep());
    return true;
  }

  /** Moves young data at the pace of a long write, which would outrun one step a call. */
  public void keepUpWith(int pagesWritten) throws IOException {
    if (2 * pagesWritten > mover.step() && hasJob()) {
      move(2 * pagesWritten);
    }
  }

  /** Returns the pages that have left failing or fading blocks since the mount. */
  long pagesSaved() {
    return pagesSaved;
  }

  private boolean hasJob() throws IOException {
    if (job.pagesLeft(flash) == 0) {
      job = Emptying.NONE;
      isAiling = false;
    }
    int block = isAiling ? -1 : flash.pages().takeAiling();
    isAiling |= block >= 0;
    if (block < 0 && job.block() < 0) {
      block = flash.takeColdBlock();
    }
    if (block >= 0) {
      if (flash.isLent(block)) {
        overflow.renew();
      }
      job = Emptying.begin(flash, block);
    }
    return job.block() >= 0;
  }

  /** A job that fails is dropped, so that it cannot hold up the others. It will be found again. */
  private void move(int most) throws IOException {
    Emptying current = job;
    job = Emptying.NONE;
    int pages = Math.min(most, current.pagesLeft(flash));
    if (pages == 0) {
      return;
    }
    // With nothing spare, one page costs a victim's moves, and that is enough for a step.
    pages = collector.hasSpare(pages) ? pages : 1;
    if (collector.win(pages) || isAiling) {
      int left = current.pagesLeft(flash);
      mover.move(current.block(), laneFor(current), Math.min(pages, left));
      pagesSaved += isAiling ? left - current.pagesLeft(flash) : 0;
      job = current;
    }
  }

  /** A block's pages move into one block. Otherwise each round of levelling would split runs. */
  private Lane laneFor(Emptying current) throws IOException {
    Lane lane = flash.lanes().cold();
    int pages = current.pagesLeft(flash);
    if (!collector.canFill(lane, pages)) {
      return flash.lanes().moved();
    }
    if (lane.room() > 0 && lane.room() < pages) {
      flash.fences().close(lane);
    }
    return lane;
  }
}
