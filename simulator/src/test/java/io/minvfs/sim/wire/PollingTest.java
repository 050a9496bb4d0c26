package io.minvfs.sim.wire;

import static org.assertj.core.api.Assertions.assertThat;

import io.minvfs.hal.chip.Catalogue;
import io.minvfs.hal.chip.NandPart;
import io.minvfs.hal.spi.SpiNand;
import io.minvfs.sim.Simulator;
import io.minvfs.sim.Timing;
import java.io.IOException;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.function.ThrowingConsumer;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** How often the driver polls a busy NAND, and how late it notices the end, on the chip's clock. */
class PollingTest {
  private static final int CALLS = 200;

  private final byte[] data = new byte[2048];
  private final byte[] tag = {1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16};
  private WireNand chip;
  private SpiNand nand;

  @BeforeEach
  void open() throws IOException {
    NandPart part = Catalogue.nand("W25N01GV").orElseThrow();
    chip = new WireNand(Simulator.inMemory(1, part.geometry(), Timing.SPI), part.name());
    nand = SpiNand.open(chip.connect("spi", 31_250_000), part);
  }

  /** A quick chip, a typical one, one that is a fifth slower, and the datasheet's maximum. */
  @ParameterizedTest
  @CsvSource({"45,200,1000", "60,250,2000", "72,300,2400", "70,700,10000"})
  void anyChipTakesFewPollsAndLittleExtraTime(int read, int program, int erase) throws Throwable {
    chip.takeMicros(read, program, erase);
    // The other figure is the time of the call's own pulses, with one poll.
    assertCost(erase + 47, nand::erase);
    assertCost(program + 603, page -> nand.program(page, data, 0, tag));
    assertCost(read + 61, page -> nand.readTag(page, new byte[16]));
  }

  @Test
  void oneSlowEraseTakesFewPollsAndDoesNotSlowTheNext() throws IOException {
    chip.takeMicros(60, 250, 10_000);
    long polls = chip.polls();
    nand.erase(0);
    assertThat(chip.polls() - polls).isLessThanOrEqualTo(8);

    chip.takeMicros(60, 250, 2000);
    long nanos = chip.nanos();
    nand.erase(0);
    assertThat(chip.nanos() - nanos).isLessThan(3_100_000);
  }

  private void assertCost(int idealMicros, ThrowingConsumer<Integer> call) throws Throwable {
    long polls = chip.polls();
    long nanos = chip.nanos();
    for (int i = 0; i < CALLS; i++) {
      call.accept(i);
    }
    assertThat((chip.polls() - polls) / (double) CALLS).as("polls").isBetween(2.0, 2.4);
    assertThat((chip.nanos() - nanos) / 1000.0 / CALLS).as("us").isLessThan(1.15 * idealMicros);
  }
}
