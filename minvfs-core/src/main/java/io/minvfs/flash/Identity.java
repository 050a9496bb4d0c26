package io.minvfs.flash;

import io.minvfs.error.Errno;
import io.minvfs.error.VolumeException;
import io.minvfs.flash.Pages.Author;
import io.minvfs.hal.NandGeometry;
import java.io.IOException;

/**
 * Tells whether the NAND is the one that this volume wrote, from pages that the volume knows it
 * programmed: the witness, and if that cannot say, a live page from each of a few blocks. One
 * damaged page must not lock a volume out of its own chip, so garbage counts only when it repeats.
 */
final class Identity {
  private static final int MOST_ASKED = 8;

  private final Pages pages;
  private final BlockTable blocks;
  private final NandGeometry geometry;
  private int asked;
  private int unknown;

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
    if (unknown > 1) {
      throw foreign();
    }
  }

  private boolean vouches(int page) throws IOException {
    Author author = pages.authorOf(page);
    if (author == Author.ANOTHER_OR_NONE) {
      throw foreign();
    }
    asked++;
    unknown += author == Author.UNKNOWN ? 1 : 0;
    return author == Author.THIS_VOLUME;
  }

  static VolumeException foreign() {
    return new VolumeException(
        Errno.EIO,
        "the NAND is blank or belongs to another volume, and was left untouched; "
            + "put back the NAND that was formatted with this NVRAM, or format both");
  }
}
