package io.minvfs.hal.spi;

import io.minvfs.hal.Ecc;
import io.minvfs.hal.Nand;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.concurrent.ThreadLocalRandom;

/**
 * Measures a NAND's real size. A chip has a power of two of blocks and ignores surplus address
 * bits. So on a chip of n blocks, block b and its twin b + n are the same block, and one pair of
 * twins that differ proves that there are more than n.
 *
 * <p>The tags of a volume and the factory's bad block markers nearly always settle this by reading
 * alone. Only a chip with neither gets a mark, in a block that its user is erasing anyway. A power
 * cut then leaves that block as a cut in the erase would.
 */
final class NandGauge {
  private static final int FEWEST_BLOCKS = 8;

  // What a block's first page shows, apart from a digest of its tag.
  private static final long NOT_READ = 0;
  private static final long BLANK = 1;
  private static final long FACTORY_BAD = 2;
  private static final long UNREADABLE = 3;

  private enum Twins {
    DIFFER,
    MATCH,
    SHOW_NOTHING
  }

  private final Nand chip;
  private final int claimed;
  private final int pagesPerBlock;
  private final byte[] tag = new byte[Nand.TAG_BYTES];
  private boolean contentsRead;
  private int leastBlocks = FEWEST_BLOCKS;
  private int mostBlocks;

  NandGauge(Nand chip) {
    this.chip = chip;
    this.claimed = chip.geometry().blocks();
    this.pagesPerBlock = chip.geometry().pagesPerBlock();
    this.mostBlocks = claimed;
  }

  /** Returns the real number of blocks if it was found to be below the claim, else the claim. */
  int mostBlocks() {
    return mostBlocks;
  }

  boolean isSettled() {
    return leastBlocks >= mostBlocks;
  }

  /** Learns what the chip's contents can tell. Only the first call touches the chip. */
  void readContents() throws IOException {
    if (contentsRead) {
      return;
    }
    long[] seen = new long[claimed];
    boolean wraps = false;
    for (int size = Integer.highestOneBit(claimed - 1); size >= FEWEST_BLOCKS; size /= 2) {
      Twins twins = compare(size, seen);
      if (twins == Twins.DIFFER) {
        // Matching twins count only with this: blocks that are all alike match at every size.
        leastBlocks = 2 * size;
        mostBlocks = wraps ? leastBlocks : claimed;
        break;
      }
      wraps |= twins == Twins.MATCH;
    }
    chip.confirm();
    contentsRead = true;
  }

  /** Returns whether a mark in this block would tell something new. */
  boolean learnsFrom(int block) {
    return !isSettled() && largestSizeShownBy(block) >= leastBlocks;
  }

  /**
   * Programs a mark into an erased block and looks for it in the block's twins.
   *
   * @return false if the block is worn out
   */
  boolean mark(int block) throws IOException {
    byte[] mark = new byte[Nand.TAG_BYTES];
    ThreadLocalRandom.current().nextBytes(mark);
    if (!chip.program(block * pagesPerBlock, new byte[chip.geometry().pageSize()], 0, mark)) {
      return false;
    }
    int size = largestSizeShownBy(block);
    int wrapsAt = mostBlocks;
    for (; size >= FEWEST_BLOCKS; size /= 2) {
      chip.readTag((block % (2 * size) ^ size) * pagesPerBlock, tag);
      if (!Arrays.equals(tag, mark)) {
        break;
      }
      wrapsAt = size;
    }
    chip.confirm();
    leastBlocks = 2 * size;
    mostBlocks = wrapsAt;
    return true;
  }

  /** Returns the largest size at which a block's twin lies among the claimed blocks. */
  private int largestSizeShownBy(int block) {
    int size = Integer.highestOneBit(claimed - 1);
    while (size > 0 && (block ^ size) >= claimed) {
      size /= 2;
    }
    return size;
  }

  private Twins compare(int size, long[] seen) throws IOException {
    int evidence = 0;
    for (int block = 0; block < size && block + size < claimed; block++) {
      long own = look(block, seen);
      long twin = look(block + size, seen);
      if (own == UNREADABLE || twin == UNREADABLE) {
        continue; // A torn page may read differently each time.
      }
      if (own != twin) {
        return Twins.DIFFER;
      }
      // One pair of bad blocks may be chance. A tag holds a checksum, and is not.
      evidence += own == BLANK ? 0 : own == FACTORY_BAD ? 1 : 2;
    }
    return evidence >= 2 ? Twins.MATCH : Twins.SHOW_NOTHING;
  }

  private long look(int block, long[] seen) throws IOException {
    if (seen[block] == NOT_READ) {
      seen[block] = chip.isFactoryBad(block) ? FACTORY_BAD : digestOfTag(block);
    }
    return seen[block];
  }

  private long digestOfTag(int block) throws IOException {
    if (chip.readTag(block * pagesPerBlock, tag) == Ecc.UNCORRECTABLE) {
      return UNREADABLE;
    }
    ByteBuffer halves = ByteBuffer.wrap(tag);
    long first = halves.getLong();
    long second = halves.getLong();
    return (first & second) == -1 ? BLANK : (31 * first + second) | Long.MIN_VALUE;
  }
}
