package io.minvfs.flash;

import io.minvfs.hal.NandGeometry;
import io.minvfs.heap.FixedRecord;
import io.minvfs.heap.NvramRecord;
import io.minvfs.journal.Field;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The open blocks. Pages that will die together should lie together, so moved data, cold data and
 * each growing file get a lane of their own. That keeps files in long runs and the collector idle.
 * The superblock has room for a few lanes, and a volume with an overflow has a record of many more.
 */
public final class Lanes {
  /** The size of the record of further lanes. */
  public static final int RECORD_BYTES = 252;

  private static final int SHARED = 0;
  private static final int MOVED = 1;
  private static final int COLD = 2;
  private static final int FIRST_STREAM = 3;

  /** These lanes hold blocks that were erased ahead, until another lane needs one. */
  private static final int FIRST_READY = Superblock.LANES - 1;

  private static final int MOST_READY = 2;

  /** Open blocks are half empty, and must not keep much of a small chip from the collector. */
  private static final int BLOCKS_PER_STREAM = 14;

  private final List<Lane> all = new ArrayList<>();
  private final List<Lane> streams = new ArrayList<>();
  private final List<Lane> ready = new ArrayList<>();
  private final int pagesPerBlock;
  private long uses;

  Lanes(Superblock superblock, @Nullable FixedRecord more, NandGeometry geometry)
      throws IOException {
    this.pagesPerBlock = geometry.pagesPerBlock();
    for (int i = 0; i < Superblock.LANES; i++) {
      all.add(new Lane(superblock, Superblock.fence(i), pagesPerBlock));
    }
    int most = FIRST_STREAM + MOST_READY + Math.max(5, geometry.blocks() / BLOCKS_PER_STREAM);
    for (Field slot = NvramRecord.CRC.next(4);
        more != null && slot.end() <= RECORD_BYTES && all.size() < most;
        slot = slot.next(4)) {
      all.add(new Lane(more, slot, pagesPerBlock));
    }
    for (int i = FIRST_STREAM; i < all.size(); i++) {
      (i >= FIRST_READY && i < FIRST_READY + MOST_READY ? ready : streams).add(all.get(i));
    }
  }

  /** For overwrites and small files. */
  public Lane shared() {
    return all.get(SHARED);
  }

  /** For pages that the collector moves. */
  public Lane moved() {
    return all.get(MOVED);
  }

  /** For blocks that move whole, to level wear or to escape a failing block. */
  public Lane cold() {
    return all.get(COLD);
  }

  /** Takes a lane for one file alone until it is released, or returns null if none is left. */
  public @Nullable Lane claim() {
    Lane best = null;
    for (Lane lane : streams) {
      if (!lane.claimed && (best == null || (best.room() == 0 && lane.room() > 0))) {
        best = lane;
      }
    }
    if (best != null) {
      best.claimed = true;
    }
    return best;
  }

  /**
   * Chooses the lane for a page whose predecessor in its file lies at {@code previousPage}, or
   * nowhere if that is negative: the lane that continues it, or else a lane of its own for a file
   * that is {@code streaming}, or else the shared lane.
   */
  public Lane following(int previousPage, boolean streaming) {
    Lane chosen = shared();
    if (previousPage >= 0 && chosen.next != previousPage + 1) {
      for (Lane lane : streams) {
        // A cut may have made the lane skip some pages, so any page of its block counts.
        if (!lane.claimed
            && (lane.next == previousPage + 1 || blockOf(lane) == previousPage / pagesPerBlock)) {
          chosen = lane;
          break;
        }
        if (!lane.claimed
            && streaming
            && isVacant(lane)
            && (chosen == shared() || isFreer(lane, chosen))) {
          chosen = lane;
        }
      }
    }
    chosen.lastUse = ++uses;
    return chosen;
  }

  /** Returns whether a page, if it is not negative, lies in the open block of a growing file. */
  public boolean isInStream(int page) {
    Lane lane = page < 0 ? null : in(page / pagesPerBlock);
    return lane != null && isStream(lane);
  }

  boolean isStream(Lane lane) {
    return streams.contains(lane);
  }

  /** Returns the lane that is open in a block, if any. */
  public @Nullable Lane in(int block) {
    for (Lane lane : all) {
      if (blockOf(lane) == block) {
        return lane;
      }
    }
    return null;
  }

  /** Returns the block in which a lane is open, or -1. */
  int blockOf(Lane lane) {
    return lane.room() > 0 ? lane.end / pagesPerBlock - 1 : -1;
  }

  List<Lane> all() {
    return all;
  }

  /** Returns a lane for blocks that are erased ahead, which has one or lacks one. */
  @Nullable Lane ready(boolean withBlock) {
    for (Lane lane : ready) {
      if ((lane.room() > 0) == withBlock) {
        return lane;
      }
    }
    return null;
  }

  /** With more logs than lanes, taking a lane that is in use would cut the runs of them all. */
  private boolean isVacant(Lane lane) {
    return lane.room() == 0 || lane.lastUse == 0 || uses - lane.lastUse > 8L * streams.size();
  }

  /**
   * A lane that a log has left comes first, the last to be left before the others: the next log
   * tends to be deleted soon after it, and an open block that nobody fills is lost to the
   * collector. One that this mount has not used may still be a log's, so a closed lane comes before
   * that.
   */
  private static boolean isFreer(Lane one, Lane other) {
    return rankOf(one) > rankOf(other);
  }

  private static long rankOf(Lane lane) {
    return lane.room() == 0 ? 0 : lane.lastUse == 0 ? -1 : lane.lastUse;
  }
}
