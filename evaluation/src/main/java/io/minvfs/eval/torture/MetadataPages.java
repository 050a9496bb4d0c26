package io.minvfs.eval.torture;

import io.minvfs.check.Fsck;
import io.minvfs.error.DamageException;
import io.minvfs.eval.chips.ForwardingNand;
import io.minvfs.hal.Ecc;
import io.minvfs.hal.Nand;
import io.minvfs.hal.NandGeometry;
import io.minvfs.sim.Faults;
import io.minvfs.sim.Simulator;
import io.minvfs.volume.Volume;
import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/**
 * Finds and ruins the NAND pages that hold metadata. It needs no knowledge of the overflow's table:
 * fsck reads every stored piece, and nothing else reads part of a page.
 */
final class MetadataPages {
  /** A page and its copy, both readable. */
  record Pair(int page, int twin) {}

  static final int NONE = -1;

  private final Simulator chips;
  private final Faults faults;
  private final NandGeometry geometry;

  MetadataPages(Simulator chips) {
    this.chips = chips;
    this.faults = chips.faults();
    this.geometry = chips.nand().geometry();
  }

  /** Returns the pages that fsck finds metadata in: one copy of each, while that can be read. */
  List<Integer> inUse() throws IOException {
    TreeSet<Integer> pages = new TreeSet<>();
    Nand recorder =
        new ForwardingNand(chips.nand()) {
          @Override
          public Ecc readPart(int page, int column, byte[] into, int offset, int length)
              throws IOException {
            pages.add(page);
            return super.readPart(page, column, into, offset, length);
          }
        };
    Fsck.check(chips.nvram(), recorder, false);
    return List.copyOf(pages);
  }

  /** Returns whether a page was written by the overflow, whose tags name inode 0 and index 1. */
  boolean isMetadata(int page) throws IOException {
    if (!faults.holdsData(page)) {
      return false;
    }
    byte[] tag = new byte[Nand.TAG_BYTES];
    chips.nand().readTag(page, tag);
    return Arrays.equals(tag, 4, 12, new byte[] {0, 0, 0, 0, 1, 0, 0, 0}, 0, 8);
  }

  /** Returns the readable copy of a readable page of metadata, or {@link #NONE}. */
  int twinOf(int page) throws IOException {
    if (!isMetadata(page)) {
      return NONE;
    }
    byte[] wanted = dataOf(page);
    int step = geometry.pagesPerBlock();
    for (int other = page % step; other < geometry.pages(); other += step) {
      if (other != page && isMetadata(other) && Arrays.equals(dataOf(other), wanted)) {
        return other;
      }
    }
    return NONE;
  }

  /** Returns one of the pages in use, unless there is none or it is down to one copy. */
  @Nullable Pair choose(int choice) throws IOException {
    List<Integer> pages = inUse();
    int page = pages.isEmpty() ? NONE : pages.get(choice % pages.size());
    int twin = page == NONE ? NONE : twinOf(page);
    return twin == NONE ? null : new Pair(page, twin);
  }

  void ruin(int page, boolean silently) throws IOException {
    if (silently) {
      faults.corruptSilently(page);
    } else {
      faults.setBitErrors(page, Ecc.UNCORRECTABLE);
    }
  }

  /** Wears out a page's block, and ruins all in it but the last copies that earlier faults left. */
  void ruinBlockOf(int page) throws IOException {
    int block = page / geometry.pagesPerBlock();
    for (int index = 0; index < geometry.pagesPerBlock(); index++) {
      if (twinOf(block * geometry.pagesPerBlock() + index) != NONE) {
        ruin(block * geometry.pagesPerBlock() + index, false);
      }
    }
    faults.wearOut(block);
  }

  /**
   * Ruins both copies. Each file must then be right or give an I/O error. A repair must leave a
   * sound volume, on which each old name is right or gone, and must list a loss if any is gone.
   * Returns how many are gone.
   */
  int loseAndRepair(Pair pair, boolean silently, Trial trial) throws IOException {
    ruin(pair.page(), silently);
    ruin(pair.twin(), !silently);
    Volume damaged = Volume.mount(chips.nvram(), chips.nand(), trial.options);
    Comparison.countUnreadable(damaged, trial.model());
    try {
      damaged.close();
    } catch (DamageException e) {
      // Reads that met a weak page leave the unmount work to do, and it may need the lost piece.
      Trial.requireNone("a refused unmount broke a chip rule", chips.violations());
    }
    Fsck.Report report = Fsck.repair(chips.nvram(), chips.nand(), false);
    Trial.requireNone(
        "fsck after a repair", Fsck.check(chips.nvram(), chips.nand(), false).problems());
    Trial.requireNone("a repair broke a chip rule", chips.violations());
    try (Volume repaired = Volume.mount(chips.nvram(), chips.nand(), trial.options)) {
      int gone = Comparison.countGone(repaired, trial.model());
      if (gone > 0 && report.lost().isEmpty()) {
        throw new Mismatch("a repair lost " + gone + " names, and listed nothing");
      }
      return gone;
    }
  }

  private byte[] dataOf(int page) throws IOException {
    byte[] data = new byte[geometry.pageSize()];
    chips.nand().read(page, data, 0, new byte[Nand.TAG_BYTES]);
    return data;
  }
}
