package io.minvfs.flash;

import io.minvfs.heap.RecordStore;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/**
 * Keeps each lane's {@linkplain Lane#fence fence} ahead of its programs, so that open blocks
 * survive a cut. A fence is set a little further than is needed, which spares the next writes a
 * commit and costs those pages only if the power fails.
 */
public final class Fences {
  /** The most pages that a fence is set ahead by, and so that a cut wastes in each lane. */
  private static final int MOST_AHEAD = 8;

  /** A lane programs this many pages for each that it may put at risk. */
  private static final int PROGRAMS_PER_PAGE_AHEAD = 16;

  private final RecordStore store;
  private final Lanes lanes;
  private @Nullable Lane lastProgrammed;

  Fences(RecordStore store, Lanes lanes) {
    this.store = store;
    this.lanes = lanes;
  }

  /** Gives up the rest of a lane's block. The collector will win it back. */
  public void close(Lane lane) throws IOException {
    closeInTransaction(lane);
    store.commit();
  }

  /** Closes every lane but the collector's, and returns whether any was open. */
  public boolean closeAllButMoved() throws IOException {
    boolean any = false;
    for (Lane lane : lanes.all()) {
      if (lane != lanes.moved() && lane.room() > 0) {
        closeInTransaction(lane);
        any = true;
      }
    }
    store.commit();
    return any;
  }

  /** Records exactly where each lane is, and returns whether any fence was ahead. */
  boolean park() throws IOException {
    boolean any = false;
    for (Lane lane : lanes.all()) {
      if (lane.next < lane.fence) {
        // Lowered first: if the commit fails, either fence may be the one that counts.
        lane.fence = lane.next;
        lane.storeFence(lane.next, lane.end);
        any = true;
      }
    }
    store.commit();
    return any;
  }

  /** Commits a fence past the pages that the lane is about to program, unless one is. */
  void cover(Lane lane) throws IOException {
    if (lane.next >= lane.fence) {
      commitAhead(lane, wanted(lane));
    }
  }

  void commitAhead(Lane lane, int pages) throws IOException {
    move(lane, pages);
    store.commit();
  }

  /** Returns the lane's next page, which the caller must program. */
  int take(Lane lane) {
    lastProgrammed = lane;
    lane.expected--;
    lane.programmed = Math.min(MOST_AHEAD * PROGRAMS_PER_PAGE_AHEAD, lane.programmed + 1);
    return lane.next++;
  }

  /**
   * Moves the last lane's fence on if it is near, as part of the transaction that is open anyway.
   */
  void moveAlong() throws IOException {
    Lane lane = lastProgrammed;
    if (lane != null && lane.fence < lane.end && 2 * (lane.fence - lane.next) < ahead(lane)) {
      move(lane, ahead(lane));
    }
  }

  /** Gives a lane the block that another holds ready. */
  void handOver(Lane ready, Lane lane) throws IOException {
    int next = ready.next;
    int end = ready.end;
    int fence = Math.min(end, next + wanted(lane));
    closeInTransaction(ready);
    lane.storeFence(fence, end);
    store.commit();
    lane.next = next;
    lane.end = end;
    lane.fence = fence;
  }

  /** A block must stay busy for as long as a committed fence points into it. */
  void closeInTransaction(Lane lane) throws IOException {
    lane.storeFence(0, 0);
    store.afterCommit(
        () -> {
          lane.end = lane.next;
          lane.fence = lane.next;
        });
  }

  private void move(Lane lane, int pages) throws IOException {
    int fence = Math.min(lane.end, lane.next + pages);
    lane.storeFence(fence, lane.end);
    store.afterCommit(() -> lane.fence = fence);
  }

  private static int wanted(Lane lane) {
    return Math.max(1, lane.expected) + ahead(lane);
  }

  private static int ahead(Lane lane) {
    return Math.min(MOST_AHEAD, lane.programmed / PROGRAMS_PER_PAGE_AHEAD);
  }
}
