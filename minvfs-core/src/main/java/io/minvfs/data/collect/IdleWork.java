package io.minvfs.data.collect;

import io.minvfs.flash.Flash;
import io.minvfs.heap.HeapFullException;
import io.minvfs.journal.Journal;
import io.minvfs.space.Overflow;
import java.io.IOException;

/**
 * Does now what later writes would have to wait for. Each step is short, so that a write that
 * arrives meanwhile is not kept long, and the most pressing work comes first.
 */
public final class IdleWork {
  private final Journal journal;
  private final Flash flash;
  private final Collector collector;
  private final Scrubber scrubber;
  private final Overflow overflow;

  public IdleWork(
      Journal journal, Flash flash, Collector collector, Scrubber scrubber, Overflow overflow) {
    this.journal = journal;
    this.flash = flash;
    this.collector = collector;
    this.scrubber = scrubber;
    this.overflow = overflow;
  }

  /** Does one step. Returns false if there was nothing to do. */
  public boolean step(long now) throws IOException {
    if (overflow.cleanSome()) {
      return true;
    }
    if (journal.isCheckpointNear()) {
      journal.checkpointSome();
      return true;
    }

    if (flash.canEraseAhead() && collector.canSpareABlock()) {
      flash.eraseAhead();
      return true;
    }
    return moveSome() || scrubber.step(now) || park();
  }

  private boolean moveSome() throws IOException {
    try {
      return collector.levelWhileIdle() || collector.collectWhileIdle();
    } catch (HeapFullException e) {
      // Split runs found no room. A write will say so, if it comes to need the blocks.
      return false;
    }
  }

  /** After this a cut wastes no page. */
  private boolean park() throws IOException {
    boolean any = flash.park();
    overflow.park();
    return any;
  }
}
