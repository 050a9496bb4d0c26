package io.minvfs.data.write;

import io.minvfs.data.collect.Collector;
import io.minvfs.heap.HeapFullException;
import io.minvfs.journal.Work;
import io.minvfs.space.Quota;
import java.io.IOException;

/**
 * Finds heap for work that the quota has refused: first by taking back the write buffer's loans, so
 * that metadata which fits stays in the NVRAM, and then by opening the overflow.
 */
final class Room {
  /** The most pages that are evicted between two tries. */
  private static final int MOST_EVICTED = 64;

  /** More than one transaction can add. */
  private static final int ONE_STEP_BYTES = 1024;

  private final Quota quota;
  private final Evictor evictor;
  private final Collector collector;
  private boolean bufferIsBusy;

  Room(Quota quota, Evictor evictor, Collector collector) {
    this.quota = quota;
    this.evictor = evictor;
    this.collector = collector;
  }

  /** Runs work again and again until it finds room or none can be made. It must be repeatable. */
  void run(Work work) throws IOException {
    supplyOverflow();
    for (int count = 1; ; count = Math.min(2 * count, MOST_EVICTED)) {
      try {
        work.run();
        return;
      } catch (HeapFullException e) {
        if (sparesLoans() && trySpill(ONE_STEP_BYTES, work)) {
          return;
        }
        if (!(quota.loansAreInTheWay() && evictor.evict(count))) {
          if (quota.overflow().isGrown() || !spill(ONE_STEP_BYTES, work)) {
            throw e;
          }
          return;
        }
      }
    }
  }

  /** Runs work with the overflow open, or returns false if the NAND has no room for that. */
  boolean spill(long bytes, Work work) throws IOException {
    int blocks = quota.blocksToOpen(bytes);
    if (blocks < 0 || !collector.supplyOverflow(blocks)) {
      return false;
    }
    quota.spill(work);
    return true;
  }

  /** As {@link #spill}, and returns false too if the NAND turns out not to bear the work. */
  boolean trySpill(long bytes, Work work) throws IOException {
    try {
      return spill(bytes, work);
    } catch (HeapFullException e) {
      return false;
    }
  }

  /** Notes that the write buffer serves appends or overwrites, which will come again. */
  void noteBusyBuffer() {
    bufferIsBusy = true;
  }

  /** Makes sure that this many more bytes can be claimed, and later had. */
  void secure(long bytes) throws IOException {
    if (bytes <= 0
        || (quota.canClaim(bytes) && !quota.overflow().isGrown())
        || spill(bytes, () -> {})) {
      return;
    }
    while (!quota.canClaim(bytes)) {
      if (!quota.canClaimWithLoans(bytes) || !evictor.evict(1)) {
        throw quota.heapFull();
      }
    }
  }

  /** Takes back loans that would be in the way of a map, before its pages are programmed. */
  void clearWayForMap() throws IOException {
    while (quota.loansAreInTheWay()
        && !quota.canLend(0)
        && !(sparesLoans() && quota.blocksToOpen(ONE_STEP_BYTES) >= 0)) {
      if (!evictor.evict(1)) {
        return;
      }
    }
  }

  /** Keeps the free blocks in step with an overflow that has grown. */
  void supplyOverflow() throws IOException {
    if (quota.takeGrowth()) {
      collector.supplyOverflow(quota.overflowBlocks());
    }
  }

  /** Taking the last pages of a busy buffer would cost a program for each of its writes. */
  private boolean sparesLoans() throws IOException {
    return bufferIsBusy && quota.isWorthSpilling(0, false);
  }
}
