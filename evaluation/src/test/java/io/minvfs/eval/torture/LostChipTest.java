package io.minvfs.eval.torture;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;

import io.minvfs.Layout;
import io.minvfs.MountOptions;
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
import org.junit.jupiter.params.provider.EnumSource;

/** One chip goes away under a mounted volume, at each pulse in turn, while the host runs on. */
class LostChipTest {
  private static final NvramPart NVRAM = Catalogue.nvram("MB85RS256B").orElseThrow();
  private static final NandPart NAND = Catalogue.nand("W25N01GV").orElseThrow();
  private static final int MOMENTS = 40;
  private static final int RECORD = 1500;

  enum Mishap {
    NVRAM_READS_ZEROS,
    NVRAM_READS_ONES,
    NAND_READS_ZEROS,
    NAND_READS_ONES,
    NAND_SUPPLY_DIPS
  }

  private final byte[] log = new byte[100 * RECORD];
  private int acknowledged;

  @ParameterizedTest
  @EnumSource
  void nothingAcknowledgedIsLostAndNoBlockIsRetired(Mishap mishap) throws IOException {
    new Random(1).nextBytes(log);
    for (int moment = 0; moment < MOMENTS; moment++) {
      Simulator cells = Breakouts.blankCells(NVRAM, NAND);
      Volume.format(cells.nvram(), cells.nand(), Layout.COMPACT);
      writeUntilRefused(new Breakouts(cells, NVRAM, NAND), mishap, moment);

      try (Volume volume = mount(new Breakouts(cells, NVRAM, NAND));
          OpenFile file = volume.open("/log", Set.of(), Access.FILE)) {
        ByteBuffer found = ByteBuffer.allocate(log.length);
        int size = file.read(0, found);
        assertThat(size).as("at pulse %d", moment).isBetween(acknowledged, acknowledged + RECORD);
        assertThat(Arrays.copyOf(found.array(), size)).isEqualTo(Arrays.copyOf(log, size));
        assertThat(volume.check(true)).isEmpty();
        assertThat(volume.usage().badBlocks()).isZero();
      }
      assertThat(cells.violations()).isEmpty();
    }
  }

  private void writeUntilRefused(Breakouts wires, Mishap mishap, int moment) throws IOException {
    Volume volume = mount(wires);
    OpenFile file =
        volume.open("/log", Set.of(OpenFlag.WRITE, OpenFlag.CREATE, OpenFlag.DSYNC), Access.FILE);
    switch (mishap) {
      case NVRAM_READS_ZEROS -> wires.nvram.dropOut(moment, Integer.MAX_VALUE, 0x00);
      case NVRAM_READS_ONES -> wires.nvram.dropOut(moment, Integer.MAX_VALUE, 0xFF);
      case NAND_READS_ZEROS -> wires.nand.dropOut(moment, Integer.MAX_VALUE, 0x00);
      case NAND_READS_ONES -> wires.nand.dropOut(moment, Integer.MAX_VALUE, 0xFF);
      case NAND_SUPPLY_DIPS -> wires.nand.powerCycleAfter(moment);
    }
    assertThatIOException()
        .isThrownBy(
            () -> {
              for (acknowledged = 0; acknowledged < log.length; acknowledged += RECORD) {
                file.append(ByteBuffer.wrap(log, acknowledged, RECORD));
              }
            });
  }

  private static Volume mount(Breakouts wires) throws IOException {
    Chips chips = wires.openDrivers();
    return Volume.mount(chips.nvram(), chips.nand(), MountOptions.defaults());
  }
}
