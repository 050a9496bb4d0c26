package io.minvfs.sim.wire;

import static org.assertj.core.api.Assertions.assertThat;

import io.minvfs.hal.Nand;
import io.minvfs.hal.Nvram;
import io.minvfs.hal.chip.Catalogue;
import io.minvfs.hal.chip.NandPart;
import io.minvfs.hal.chip.NvramPart;
import io.minvfs.hal.spi.SpiNand;
import io.minvfs.hal.spi.SpiNvram;
import io.minvfs.sim.Cost;
import io.minvfs.sim.Meter;
import io.minvfs.sim.Simulator;
import io.minvfs.sim.Timing;
import java.util.Arrays;
import org.junit.jupiter.api.function.Executable;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The time model charges each call the pulses and bytes that the real drivers put on the wires. */
class TimingMatchesDriversTest {
  private WireNvram nvramChip;
  private WireNand nandChip;
  private Meter meter;

  @ParameterizedTest
  @ValueSource(strings = {"MB85RS4MT", "MB85RS256B"})
  void everyCallCostsWhatItSends(String name) throws Throwable {
    NvramPart nvramPart = Catalogue.nvram(name).orElseThrow();
    NandPart nandPart = Catalogue.nand("W25N01GV").orElseThrow();
    Simulator simulator = Simulator.inMemory(nvramPart.size(), nandPart.geometry(), Timing.SPI);
    nvramChip = new WireNvram(simulator, name);
    nandChip = new WireNand(simulator, nandPart.name());
    meter =
        new Meter(
            SpiNvram.open(nvramChip.connect("a", 20_000_000), nvramPart),
            SpiNand.open(nandChip.connect("b", 20_000_000), nandPart),
            Timing.SPI);
    Nvram nvram = meter.nvram();
    Nand nand = meter.nand();
    byte[] bytes = new byte[4092];
    Arrays.fill(bytes, (byte) 1);

    assertCosts(1, () -> nvram.read(0, bytes, 100, 7));
    assertCosts(2, () -> nvram.write(0, bytes, 0, 4092));
    assertCosts(3, () -> nand.erase(0));
    assertCosts(4, () -> nand.program(0, bytes, 0, bytes));
    assertCosts(3, () -> nand.read(0, new byte[2048], 0, new byte[16]));
    assertCosts(3, () -> nand.readPart(0, 5, new byte[260], 0, 260));
    assertCosts(3, () -> nand.readTag(0, new byte[16]));
    assertCosts(3, () -> nand.copyLastRead(1));
    assertCosts(2, nand::confirm);
    nand.isFactoryBad(0); // The first of a run also switches the error correction off.
    assertCosts(3, () -> nand.isFactoryBad(1));
  }

  private void assertCosts(int pulses, Executable call) throws Throwable {
    Cost before = meter.cost();
    long pulsesBefore = nvramChip.pulses() + nandChip.pulses();
    long bytesBefore = nvramChip.bytes() + nandChip.bytes();
    call.execute();
    Cost charged = meter.cost().minus(before);
    assertThat(nvramChip.pulses() + nandChip.pulses() - pulsesBefore)
        .isEqualTo(pulses)
        .isEqualTo(charged.pulses());
    assertThat(nvramChip.bytes() + nandChip.bytes() - bytesBefore).isEqualTo(charged.busBytes());
  }
}
