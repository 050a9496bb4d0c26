package io.minvfs.hal.spi;

import io.minvfs.hal.Ecc;
import io.minvfs.hal.Nand;
import io.minvfs.hal.NandGeometry;
import java.io.IOException;

/**
 * A NAND whose size is only the board file's word. It measures the chip before its first use, and
 * refuses every change to one that is smaller, where new data would land on old. Reading stays
 * possible, so that files can be rescued. {@link NandGauge} does the measuring.
 */
public final class GaugedNand implements Nand {
  private final Nand chip;
  private final String device;
  private final NandGauge gauge;

  /** Wraps a chip without touching it. Messages call it {@code device}. */
  public GaugedNand(Nand chip, String device) {
    this.chip = chip;
    this.device = device;
    this.gauge = new NandGauge(chip);
  }

  /**
   * Settles the size now, and fails if the chip is too small. If reading cannot tell, this erases a
   * block that looks blank, so it is for chips that are about to be formatted.
   */
  public void proveSize() throws IOException {
    requireSize();
    for (int block = 0; block < geometry().blocks() && !gauge.isSettled(); block++) {
      if (gauge.learnsFrom(block) && !chip.isFactoryBad(block)) {
        erase(block);
      }
    }
  }

  /** Fails if the chip's contents show that it is too small. This changes nothing. */
  public void requireSize() throws IOException {
    gauge.readContents();
    int blocks = gauge.mostBlocks();
    if (blocks < geometry().blocks()) {
      throw new WiringException(
          WiringException.Finding.OTHER_PART,
          "the NAND on "
              + device
              + " has "
              + blocks
              + " blocks, not "
              + geometry().blocks()
              + "; put blocks = "
              + blocks
              + " in the board file, after copying out any files that it holds");
    }
  }

  @Override
  public NandGeometry geometry() {
    return chip.geometry();
  }

  @Override
  public Ecc read(int page, byte[] data, int offset, byte[] tag) throws IOException {
    gauge.readContents(); // Later, it would come between a read and its copyLastRead.
    return chip.read(page, data, offset, tag);
  }

  @Override
  public Ecc readPart(int page, int column, byte[] into, int offset, int length)
      throws IOException {
    return chip.readPart(page, column, into, offset, length);
  }

  @Override
  public Ecc readTag(int page, byte[] tag) throws IOException {
    gauge.readContents();
    return chip.readTag(page, tag);
  }

  @Override
  public boolean program(int page, byte[] data, int offset, byte[] tag) throws IOException {
    requireSize();
    return chip.program(page, data, offset, tag);
  }

  @Override
  public boolean copyLastRead(int page) throws IOException {
    requireSize();
    return chip.copyLastRead(page);
  }

  @Override
  public boolean erase(int block) throws IOException {
    requireSize();
    if (!gauge.learnsFrom(block)) {
      return chip.erase(block);
    }
    boolean erased = chip.erase(block) && gauge.mark(block) && chip.erase(block);
    requireSize();
    return erased;
  }

  /** A format begins with this call, and should be refused before it writes anything. */
  @Override
  public boolean isFactoryBad(int block) throws IOException {
    requireSize();
    return chip.isFactoryBad(block);
  }

  @Override
  public void confirm() throws IOException {
    chip.confirm();
  }
}
