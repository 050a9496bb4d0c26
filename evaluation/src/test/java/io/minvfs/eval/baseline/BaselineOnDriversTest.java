package io.minvfs.eval.baseline;

import static org.assertj.core.api.Assertions.assertThat;

import io.minvfs.eval.workload.Replayer;
import io.minvfs.eval.workload.Target;
import io.minvfs.eval.workload.TraceStep;
import io.minvfs.hal.Nand;
import io.minvfs.hal.chip.Catalogue;
import io.minvfs.hal.chip.NandPart;
import io.minvfs.hal.spi.SpiNand;
import io.minvfs.sim.Simulator;
import io.minvfs.sim.Timing;
import io.minvfs.sim.wire.WireNand;
import java.io.IOException;
import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** The baseline runs on a Pi too: through the SPI driver, on every NAND in the catalogue. */
final class BaselineOnDriversTest {
  static List<String> parts() {
    return Catalogue.nandParts().stream().map(NandPart::name).toList();
  }

  @ParameterizedTest
  @MethodSource("parts")
  void keepsItsFilesBesideAFactoryBadBlock(String name) throws IOException {
    NandPart part = Catalogue.nand(name).orElseThrow();
    Simulator simulator = Simulator.inMemory(1, part.geometry(), Timing.SPI);
    simulator.faults().markFactoryBad(1);
    WireNand chip = new WireNand(simulator, name);
    Nand nand = SpiNand.open(chip.connect("spi", part.maxClockHz()), part);

    Replayer replayer;
    try (Target baseline = Baseline.format(nand)) {
      replayer = new Replayer(baseline, /* reopen= */ true);
      for (int round = 0; round < 3; round++) {
        replayer.accept(new TraceStep.Write("/new", round, 300_000, 5_000));
        replayer.accept(new TraceStep.Rename("/new", "/kept"));
      }
    }
    replayer.verify(Baseline.mount(nand));
    assertThat(chip.violations()).isEmpty();
    assertThat(simulator.violations()).isEmpty();
  }
}
