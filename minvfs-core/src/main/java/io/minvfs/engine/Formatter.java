package io.minvfs.engine;

import io.minvfs.Layout;
import io.minvfs.MountOptions;
import io.minvfs.data.map.FileOffsets;
import io.minvfs.error.Errno;
import io.minvfs.error.VolumeException;
import io.minvfs.flash.ChipScan;
import io.minvfs.flash.FlashAudit;
import io.minvfs.flash.NandPort;
import io.minvfs.flash.WearSurvey;
import io.minvfs.hal.NandGeometry;
import io.minvfs.journal.Header;
import io.minvfs.journal.NvramPort;
import io.minvfs.layout.Shape;
import io.minvfs.model.SpaceModel;
import io.minvfs.tree.Ledger;
import io.minvfs.tree.Totals;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;

/**
 * Makes an empty volume. Everything that can refuse comes before the first write. That write
 * destroys the old header and the last one completes the new, so a cut leaves the old volume, no
 * volume, or the new one. NAND blocks are erased as they are needed.
 */
public final class Formatter {
  private static final int WIPE_BYTES = 4096;

  private final NvramPort nvram;
  private final NandPort nand;
  private final MountOptions options;
  private final Header header;
  private final WearSurvey wear;

  /** The last stamp that the volume before this one can have used, or 0 if it cannot tell. */
  private long lastStamp;

  /** Plans the volume and surveys the NAND. It writes to neither chip. */
  public Formatter(
      NvramPort nvram, NandPort nand, Layout layout, Random random, MountOptions options)
      throws IOException {
    this.nvram = nvram;
    this.nand = nand;
    this.options = options;
    this.header = plan(nvram.size(), nand.geometry(), layout, random);
    this.wear = WearSurvey.ofMarkers(nand);
    inheritHistory();
  }

  /** Returns the blocks that the new volume will not use. */
  public int badBlocks() {
    return nand.geometry().blocks() - wear.goodBlocks();
  }

  /**
   * Zeroes the NVRAM and erases the NAND, and returns the blocks that would not be erased. The
   * NVRAM goes first, so that a cut leaves no volume that looks whole. {@code afterBlock} shows
   * progress.
   */
  public List<Integer> wipe(Runnable afterBlock) throws IOException {
    Header.erase(nvram);
    for (int address = 0; address < nvram.size(); address += WIPE_BYTES) {
      byte[] bytes = new byte[Math.min(WIPE_BYTES, nvram.size() - address)];
      // An absent chip reads as zeros too, so ones are what proves that the old bytes are gone.
      Arrays.fill(bytes, (byte) 1);
      nvram.write(address, bytes);
      nvram.write(address, new byte[bytes.length]);
    }
    List<Integer> failed = new ArrayList<>();
    for (int block = 0; block < nand.geometry().blocks(); block++) {
      if (!wear.wipe(nand, block)) {
        failed.add(block);
      }
      afterBlock.run();
    }
    return failed;
  }

  public void format() throws IOException {
    if (wear.goodBlocks() < FlashAudit.leastGoodBlocks(nand.geometry())) {
      throw new VolumeException(
          Errno.EIO, "the NAND has only " + wear.goodBlocks() + " good blocks; replace the chip");
    }

    // The old pages stay on the NAND, and a salvage must find this volume newer.
    long stamp = lastStamp > 0 ? lastStamp + 1 : ChipScan.stampAfterAll(nand);
    Engine engine = new Engine(nvram, nand, header, options);
    engine.journal.start();
    if (engine.pager == null) {
      engine.tree.names().clear();
    } else {
      engine.pager.start();
      engine.lender.ignoreSuperblock();
      engine.annex.clear();
    }
    engine.ledger.clear();
    engine.ledger.add(Ledger.FILES, 1);
    engine.tree.createRoot(engine.now());

    engine.heap.clear(engine.heap.baseEnd());
    engine.heap.addFree(engine.heap.start(), engine.tree.root());
    engine.store.commit();
    new FlashAudit(engine.flash, engine.store).format(wear, stamp);
    if (engine.totals.exist()) {
      engine.totals.recount(0, engine.flash.erases());
      engine.rescue.startOver(stamp, engine.now());
    }
    engine.scrubber.restart(engine.now());
    engine.store.commit();
    engine.stop();
    header.write(nvram);
  }

  private static Header plan(int nvramBytes, NandGeometry chip, Layout layout, Random random)
      throws VolumeException {
    if (nvramBytes > Header.ADDRESS_LIMIT || chip.pages() >= FileOffsets.PAGE_LIMIT) {
      throw new VolumeException(
          Errno.EINVAL,
          "a volume can use at most 256 MiB of NVRAM and under 2^30 NAND pages; "
              + "give the board smaller sizes");
    }
    SpaceModel empty = new SpaceModel(layout, chip);
    int capacityBlocks = empty.capacityBlocksOn(nvramBytes);
    if (capacityBlocks == 0) {
      throw new VolumeException(
          Errno.ENOSPC,
          "the NVRAM is too small: it has "
              + nvramBytes
              + " bytes, and an empty volume on this NAND needs "
              + leastNvram(empty)
              + (layout == Layout.PAPER ? "; use the compact layout or" : "; use")
              + " a larger NVRAM");
    }
    Shape shape = Shape.of(layout);
    // An erased tag reads as -1, and an absent chip as 0.
    int volumeId = 1 + random.nextInt(Integer.MAX_VALUE);
    return new Header(
        layout == Layout.PAPER ? Header.FLAT_VERSION : Header.FORMAT_VERSION,
        layout == Layout.PAPER
            ? 0
            : Header.ALL_FEATURES | (empty.canOverflow(nvramBytes) ? 0 : Header.CEILING),
        layout,
        chip,
        nvramBytes,
        volumeId,
        random.nextInt(),
        shape.logBytes(nvramBytes, chip),
        shape.buckets(nvramBytes),
        shape.reserveBytes(nvramBytes),
        capacityBlocks);
  }

  private static long leastNvram(SpaceModel empty) {
    for (int size = 1 << 10; size <= 16 << 10; size += 1 << 8) {
      if (empty.capacityBlocksOn(size) > 0) {
        return Math.min(size, empty.smallestNvram());
      }
    }
    return empty.smallestNvram();
  }

  private void inheritHistory() throws IOException {
    try {
      Engine old = Engine.open(nvram.afresh(), nand, MountOptions.defaults().withReadOnly(true));
      old.flash.verifyIdentity();
      wear.inherit(WearSurvey.ofTable(nand, old.flash.blocks()));
      lastStamp = old.totals.get(Totals.LAST_STAMP);
    } catch (VolumeException e) {
      // No readable volume knows this NAND, so there is no history to keep.
    }
  }
}
