package io.minvfs.eval.torture;

import static org.assertj.core.api.Assertions.assertThat;

import io.minvfs.Layout;
import io.minvfs.MountOptions;
import io.minvfs.eval.torture.Breakouts.Guise;
import io.minvfs.hal.chip.Catalogue;
import io.minvfs.hal.chip.NandPart;
import io.minvfs.hal.chip.NvramPart;
import io.minvfs.sim.Simulator;
import io.minvfs.volume.Access;
import io.minvfs.volume.OpenFile;
import io.minvfs.volume.OpenFlag;
import io.minvfs.volume.Volume;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Random;
import java.util.Set;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A NAND reports the worst of every page that it holds, and the checksums say otherwise. */
class EccStatusTest {
  private static final NvramPart NVRAM = Catalogue.nvram("MB85RS4MT").orElseThrow();
  private static final NandPart NAND = Catalogue.nand("W25N01GV").orElseThrow();
  private static final int PAGE = 2048;
  private static final int PAGES = 128;

  @ParameterizedTest
  @CsvSource({"UNLISTED,3", "UNLISTED,2", "LISTED,3", "LISTED,2"})
  void aPageWhoseChecksumHoldsIsReadAndMoved(Guise guise, int field) throws IOException {
    Simulator cells = Breakouts.blankCells(NVRAM, NAND);
    Breakouts wires = new Breakouts(cells, NVRAM, NAND, guise);
    wires.nand.reportEcc(field);
    Chips chips = wires.openDrivers();
    Volume.format(chips.nvram(), chips.nand(), Layout.COMPACT);

    // Half the pages are written once, between others that are overwritten until the chip has been
    // round three times. So the collector must move them.
    Random random = new Random(1);
    byte[] expected = new byte[PAGES * PAGE];
    try (Volume volume = mount(chips);
        OpenFile file = volume.open("/f", Set.of(OpenFlag.WRITE, OpenFlag.CREATE), Access.FILE)) {
      byte[] page = new byte[PAGE];
      for (int i = 0; i < 3 * cells.nand().geometry().pages(); i++) {
        int index = i % 36 == 0 ? i / 36 : PAGES / 2 + random.nextInt(PAGES / 2);
        random.nextBytes(page);
        System.arraycopy(page, 0, expected, index * PAGE, PAGE);
        file.write((long) index * PAGE, ByteBuffer.wrap(page));
        file.force();
      }
    }

    try (Volume volume = mount(chips);
        OpenFile file = volume.open("/f", Set.of(), Access.FILE)) {
      ByteBuffer found = ByteBuffer.allocate(expected.length);
      file.read(0, found);
      assertThat(Arrays.mismatch(found.array(), expected)).isEqualTo(-1);
      assertThat(volume.check(true)).isEmpty();
    }
    assertThat(wires.violations()).isEmpty();
    assertThat(cells.violations()).isEmpty();
  }

  private static Volume mount(Chips chips) throws IOException {
    return Volume.mount(chips.nvram(), chips.nand(), MountOptions.defaults());
  }
}
