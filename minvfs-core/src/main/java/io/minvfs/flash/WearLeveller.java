package io.minvfs.flash;

import io.minvfs.heap.NvramRecord;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/**
 * Chooses which block to erase next, and finds young blocks that cold data is sitting on. Two hands
 * circle the chip and look at a few blocks each time, so neither RAM nor work grows with the chip.
 * The hands are in NVRAM: a device that restarts often still wears evenly.
 */
final class WearLeveller {
  /** The free blocks that are compared when the first is not young enough. */
  private static final int CANDIDATES = 16;

  /** How far past the first free block the comparison may look. */
  private static final int REACH = 128;

  /** The blocks that each erase checks for cold data. */
  private static final int COLD_CHECKS = 4;

  /** How long the pages of a block are likely to live. */
  enum Stay {
    /** Overwrites, small files and metadata. They take a block that is not worn past the mean. */
    SHORT,
    /** A growing file. It takes the next block, so the worn ones that others pass by get a rest. */
    LONG,
    /** Data that has not changed for long. It takes the most worn block. */
    COLD
  }

  private interface Reader {
    @Nullable Block get(int block) throws IOException;
  }

  private final BlockTable blocks;
  private final Superblock superblock;
  private final int blockCount;

  WearLeveller(BlockTable blocks, Superblock superblock, int blockCount) {
    this.blocks = blocks;
    this.superblock = superblock;
    this.blockCount = blockCount;
  }

  /** Returns an empty, eligible block, or -1. */
  int chooseFree(Stay stay, BlockTest eligible) throws IOException {
    NvramRecord totals = superblock.record();
    int best =
        choose(
            blocks::get, totals.getInt(Superblock.FREE_HAND), meanErases(totals), stay, eligible);
    if (best >= 0 && stay != Stay.COLD) {
      totals.set(Superblock.FREE_HAND, (best + 1) % blockCount);
    }
    return best;
  }

  /** As for new data, but from the committed state and with the caller's own hand. */
  int chooseForOverflow(int hand, BlockTest eligible) throws IOException {
    long mean = superblock.unproved(Superblock.ERASES) / blockCount;
    return choose(blocks::committed, hand, mean, Stay.SHORT, eligible);
  }

  private int choose(Reader table, int hand, long mean, Stay stay, BlockTest eligible)
      throws IOException {
    boolean forColdData = stay == Stay.COLD;
    long youngEnough =
        switch (stay) {
          case SHORT -> mean + 2 + mean / 64;
          case LONG -> Long.MAX_VALUE;
          case COLD -> -1;
        };
    int best = -1;
    int bestErases = 0;
    int limit = blockCount;
    for (int step = 0, seen = 0; step < limit && seen < CANDIDATES; step++) {
      int number = (hand + step) % blockCount;
      Block block = table.get(number);
      if (block == null || !block.isEmpty() || !eligible.test(number)) {
        continue;
      }
      if (best < 0 || (forColdData ? block.erases() > bestErases : block.erases() < bestErases)) {
        best = number;
        bestErases = block.erases();
      }
      if (block.erases() <= youngEnough) {
        break;
      }
      limit = Math.min(limit, step + REACH);
      seen++;
    }
    return best;
  }

  /**
   * Returns a block that is {@code occupied} and whose contents should move, or -1: a retired one,
   * or one far younger than the block that was just erased. The hand stays on it until it has
   * moved.
   */
  int findCold(int freshErases, BlockTest occupied) throws IOException {
    NvramRecord totals = superblock.record();
    long gap = 12 + meanErases(totals) / 32;
    for (int step = 0; step < COLD_CHECKS; step++) {
      int number = totals.getInt(Superblock.WEAR_HAND);
      Block block = blocks.get(number);
      boolean shouldMove = !block.isGood() || block.erases() + gap < freshErases;
      if (shouldMove && occupied.test(number)) {
        return number;
      }
      totals.set(Superblock.WEAR_HAND, (number + 1) % blockCount);
    }
    return -1;
  }

  private long meanErases(NvramRecord totals) {
    return totals.get(Superblock.ERASES) / blockCount;
  }
}
