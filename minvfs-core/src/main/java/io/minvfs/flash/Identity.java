package io.minvfs.flash;

import io.minvfs.error.Errno;
import io.minvfs.error.VolumeException;
import io.minvfs.flash.Pages.Author;
import io.minvfs.hal.NandGeometry;
import java.io.IOException;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;

/**
 * Tells whether the NAND is the one that this volume wrote, from pages that the volume knows it
 * programmed: the witness, and if that cannot say, a live page from each of a few blocks. Damaged
 * pages must not lock a volume out of its own chip, so garbage counts only when there is more of it
 * than a few faults make, and no page beside it, and no block's first page, bears the volume's
 * mark.
 */
final class Identity {
  private static final int MOST_ASKED = 8;

  /** A chip with no more written pages than this holds nothing that a refusal would protect. */
  private static final int MOST_STRAY_PAGES = 4;

  /** A write waits for this many blocks' first pages, and pages of each block with garbage. */
  private static final int SAMPLED_BLOCKS = 32;

  private static final int SAMPLED_PAGES = 8;

  private final Pages pages;
  private final BlockTable blocks;
  private final NandGeometry geometry;
  private final List<Integer> garbled = new ArrayList<>();
  private int asked;

  Identity(Pages pages, BlockTable blocks, NandGeometry geometry) {
    this.pages = pages;
    this.blocks = blocks;
    this.geometry = geometry;
  }

  /** Fails if the chip is another one. {@code witness} is negative if there is none. */
  void verify(int witness) throws IOException {
    if (witness >= 0 && vouches(witness)) {
      return;
    }
    for (int block = 0; block < geometry.blocks() && asked < MOST_ASKED; block++) {
      int live = blocks.livePages(block).nextSetBit(0);
      int page = block * geometry.pagesPerBlock() + live;
      if (live >= 0 && page != witness && vouches(page)) {
        return;
      }
    }
    if (!garbled.isEmpty() && holdsOnlyOthersData()) {
      throw foreign();
    }
  }

  /** A sample is enough to accept the chip. Only a refusal waits for every block to be asked. */
  private boolean holdsOnlyOthersData() throws IOException {
    int stride = Math.max(1, geometry.blocks() / SAMPLED_BLOCKS);
    return showsOnlyOthersData(stride, Math.min(SAMPLED_PAGES, geometry.pagesPerBlock()))
        && showsOnlyOthersData(1, geometry.pagesPerBlock());
  }

  /**
   * Reads the first page of one block in {@code stride}, and {@code depth} pages of each block with
   * garbage. They may be dead or erased, so one that is ours outweighs all the others.
   */
  private boolean showsOnlyOthersData(int stride, int depth) throws IOException {
    int perBlock = geometry.pagesPerBlock();
    BitSet suspect = new BitSet();
    garbled.forEach(page -> suspect.set(page / perBlock));
    int unknown = 0;
    for (int block = 0; block < geometry.blocks(); block++) {
      int count = suspect.get(block) ? depth : block % stride == 0 ? 1 : 0;
      for (int index = 0; index < count; index++) {
        Author author = pages.authorOf(block * perBlock + index);
        if (author == Author.THIS_VOLUME) {
          return false;
        }
        unknown += author == Author.UNKNOWN ? 1 : 0;
      }
    }
    return unknown > MOST_STRAY_PAGES;
  }

  private boolean vouches(int page) throws IOException {
    Author author = pages.authorOf(page);
    if (author == Author.ANOTHER_OR_NONE) {
      throw foreign();
    }
    asked++;
    if (author == Author.UNKNOWN) {
      garbled.add(page);
    }
    return author == Author.THIS_VOLUME;
  }

  static VolumeException foreign() {
    return new VolumeException(
        Errno.EIO,
        "the NAND is blank or belongs to another volume, and was left untouched; "
            + "put back the NAND that was formatted with this NVRAM, or format both");
  }
}
