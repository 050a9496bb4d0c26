package io.minvfs.eval.torture;

import io.minvfs.hal.Ecc;
import io.minvfs.hal.Nand;
import io.minvfs.hal.NandGeometry;
import io.minvfs.hal.Nvram;
import io.minvfs.hal.chip.Catalogue;
import io.minvfs.hal.chip.NandPart;
import io.minvfs.hal.chip.NvramPart;
import io.minvfs.hal.spi.GaugedNand;
import io.minvfs.hal.spi.SpiNand;
import io.minvfs.hal.spi.SpiNvram;
import io.minvfs.hal.spi.VerifiedNvram;
import io.minvfs.sim.Simulator;
import io.minvfs.sim.Timing;
import io.minvfs.sim.wire.WireNand;
import io.minvfs.sim.wire.WireNvram;
import java.io.IOException;
import java.util.List;
import java.util.stream.Stream;

/**
 * Two wire-level chips that have just been switched on. A volume sees only a few of the NAND's
 * blocks, so that it soon fills and collects, at rows that need every address bit.
 */
final class Breakouts {
  private static final int FEW_BLOCKS = 12;

  /** How the chips appear to their drivers. */
  enum Guise {
    LISTED,
    /** The NAND has an ID that the catalogue does not know. */
    UNLISTED,
    /** The wires flip bits, and both chips are verified. */
    NOISY
  }

  final WireNvram nvram;
  final WireNand nand;
  private final NvramPart nvramPart;
  private final NandPart nandPart;
  private final Guise guise;

  Breakouts(Simulator cells, NvramPart nvramPart, NandPart nandPart) {
    this(cells, nvramPart, nandPart, Guise.LISTED);
  }

  Breakouts(Simulator cells, NvramPart nvramPart, NandPart nandPart, Guise guise) {
    boolean listed = guise != Guise.UNLISTED;
    this.nvram = new WireNvram(cells, nvramPart.name());
    this.nand =
        listed ? new WireNand(cells, nandPart.name()) : WireNand.disguised(cells, nandPart.name());
    this.nvramPart = nvramPart;
    this.nandPart = listed ? nandPart : Catalogue.unlistedNand(cells.nand().geometry(), "");
    this.guise = guise;
  }

  static Simulator blankCells(NvramPart nvram, NandPart nand) {
    NandGeometry few = new NandGeometry(nand.geometry().pageSize(), 64, FEW_BLOCKS);
    return Simulator.inMemory(nvram.size(), few, Timing.SPI);
  }

  Chips openDrivers() throws IOException {
    boolean noisy = guise == Guise.NOISY;
    Nvram nvramDriver = SpiNvram.open(nvram.connect("CE0", nvramPart.maxClockHz()), nvramPart);
    Nand nandDriver = SpiNand.open(nand.connect("CE1", nandPart.maxClockHz()), nandPart, noisy);
    if (noisy) {
      nvram.flipEvery(13);
      nand.flipEvery(13);
    }
    return new Chips(
        noisy ? new VerifiedNvram(nvramDriver, "CE0") : nvramDriver,
        guise == Guise.UNLISTED
            ? new GaugedNand(nandDriver, "CE1")
            : new FewBlocks(nandDriver, nand.firstBlock()));
  }

  List<String> violations() {
    return Stream.concat(nvram.violations().stream(), nand.violations().stream()).toList();
  }

  private record FewBlocks(Nand chip, int first) implements Nand {
    private int row(int page) {
      return page + first * 64;
    }

    private int block(int block) {
      return block + first;
    }

    @Override
    public NandGeometry geometry() {
      return new NandGeometry(chip.geometry().pageSize(), 64, FEW_BLOCKS);
    }

    @Override
    public Ecc read(int page, byte[] data, int offset, byte[] tag) throws IOException {
      return chip.read(row(page), data, offset, tag);
    }

    @Override
    public Ecc readPart(int page, int column, byte[] into, int offset, int length)
        throws IOException {
      return chip.readPart(row(page), column, into, offset, length);
    }

    @Override
    public Ecc readTag(int page, byte[] tag) throws IOException {
      return chip.readTag(row(page), tag);
    }

    @Override
    public boolean program(int page, byte[] data, int offset, byte[] tag) throws IOException {
      return chip.program(row(page), data, offset, tag);
    }

    @Override
    public boolean copyLastRead(int page) throws IOException {
      return chip.copyLastRead(row(page));
    }

    @Override
    public boolean erase(int block) throws IOException {
      return chip.erase(block(block));
    }

    @Override
    public boolean isFactoryBad(int block) throws IOException {
      return chip.isFactoryBad(block(block));
    }

    @Override
    public void confirm() throws IOException {
      chip.confirm();
    }
  }
}
