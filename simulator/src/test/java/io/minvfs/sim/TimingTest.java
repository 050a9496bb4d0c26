package io.minvfs.sim;

import static io.minvfs.sim.Pages.nvram;
import static io.minvfs.sim.Pages.program;
import static io.minvfs.sim.Pages.read;
import static org.assertj.core.api.Assertions.assertThat;

import io.minvfs.hal.NandGeometry;
import java.io.IOException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class TimingTest {
  private static final NandGeometry W25N01GV = new NandGeometry(2048, 64, 1024);

  private static Cost costOf(String call, Simulator chips) throws IOException {
    program(chips, 0, 1);
    read(chips, 0);
    Cost before = chips.cost();
    switch (call) {
      case "nvramRead" -> nvram(chips, 0, 100);
      case "nvramWrite" -> chips.nvram().write(0, new byte[100], 0, 100);
      case "longNvramWrite" -> chips.nvram().write(0, new byte[4093], 0, 4093);
      case "read" -> read(chips, 0);
      case "readPart" -> chips.nand().readPart(0, 9, new byte[260], 0, 260);
      case "readTag" -> chips.nand().readTag(0, new byte[16]);
      case "program" -> program(chips, 1, 1);
      case "copy" -> chips.nand().copyLastRead(1);
      case "erase" -> chips.nand().erase(0);
      case "confirm" -> chips.nand().confirm();
      default -> throw new IllegalArgumentException(call);
    }
    return chips.cost().minus(before);
  }

  @ParameterizedTest
  @CsvSource({
    "nvramRead, 1, 104, 0",
    "nvramWrite, 2, 105, 0",
    "read, 3, 2115, 60",
    "readPart, 3, 271, 60",
    "readTag, 3, 63, 60",
    "program, 4, 2123, 250",
    "copy, 3, 8, 250",
    "erase, 3, 8, 2000",
    "confirm, 2, 6, 0",
    "longNvramWrite, 4, 4103, 0"
  })
  void spiChargesPulsesBytesAndBusyTime(String call, int pulses, int bytes, int busyMicros)
      throws IOException {
    Cost cost = costOf(call, Simulator.inMemory(512 << 10, W25N01GV, Timing.SPI));
    assertThat(cost.pulses()).isEqualTo(pulses);
    assertThat(cost.busBytes()).isEqualTo(bytes);
    assertThat(cost.deviceNanos()).isEqualTo(15_000 * pulses + 256 * bytes + 1000 * busyMicros);
  }

  @ParameterizedTest
  @CsvSource({"nvramWrite, 5000", "read, 41400", "program, 226400", "erase, 2000000"})
  void aParallelBusHasNoPulses(String call, long nanos) throws IOException {
    Simulator chips = Simulator.inMemory(1024, new NandGeometry(512, 32, 8), Timing.PARALLEL);
    assertThat(costOf(call, chips).deviceNanos()).isEqualTo(nanos);
  }

  @Test
  void eachChipHasItsOwnClockAndASmallNvramHasShorterAddresses() throws IOException {
    Simulator chips = Simulator.inMemory(32 << 10, W25N01GV, Timing.spi(8_000_000, 16_000_000));
    assertThat(costOf("nvramRead", chips.copy()).deviceNanos()).isEqualTo(15_000 + 103 * 1000);
    assertThat(costOf("confirm", chips.copy()).deviceNanos()).isEqualTo(30_000 + 6 * 500);
  }

  @Test
  void aMeterCountsOnlyWhatPassesThroughIt() throws IOException {
    Simulator chips = Pages.newChips();
    Meter meter = new Meter(chips.nvram(), chips.nand(), Timing.SPI);
    program(chips, 0, 1);
    Cost before = chips.cost();
    meter.nand().isFactoryBad(0);
    meter.nand().erase(0);
    meter.nvram().write(0, new byte[5], 0, 5);
    meter.nvram().read(0, new byte[3], 0, 3);
    assertThat(meter.cost()).isEqualTo(new Cost(1, 0, 1, 1, 1, 8, 36, 9, 2_204_216));
    assertThat(before.plus(meter.cost())).isEqualTo(chips.cost());
  }
}
