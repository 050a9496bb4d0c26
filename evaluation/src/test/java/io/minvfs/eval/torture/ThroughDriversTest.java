package io.minvfs.eval.torture;

import static org.assertj.core.api.Assertions.assertThat;

import io.minvfs.hal.chip.Catalogue;
import io.minvfs.hal.chip.NandPart;
import io.minvfs.hal.chip.NvramPart;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * The whole file system, with power cuts and chip faults, through the real SPI drivers. For a
 * longer run, raise the system property {@code minvfs.cuts}.
 */
class ThroughDriversTest {
  private static final int CUTS = Integer.getInteger("minvfs.cuts", 100);

  /** Every NVRAM part, each beside the next NAND part. */
  static IntStream pairs() {
    return IntStream.range(
        0, Math.max(Catalogue.nvramParts().size(), Catalogue.nandParts().size()));
  }

  @ParameterizedTest
  @MethodSource("pairs")
  void everyPartSurvivesCutsAndFaults(int pair) {
    NvramPart nvram = Catalogue.nvramParts().get(pair % Catalogue.nvramParts().size());
    NandPart nand = Catalogue.nandParts().get(pair % Catalogue.nandParts().size());
    List<String> violations = new ArrayList<>();
    Breakouts[] last = {null};

    Torture.Result result =
        Torture.run(
            new Torture.Options(CUTS, pair, null),
            Breakouts.blankCells(nvram, nand),
            cells -> {
              violations.addAll(last[0] == null ? List.of() : last[0].violations());
              last[0] = new Breakouts(cells, nvram, nand);
              return last[0].openDrivers();
            });

    assertThat(result.failures()).as("%s with %s", nvram.name(), nand.name()).isEmpty();
    assertThat(violations).isEmpty();
    assertThat(last[0].violations()).isEmpty();
    assertThat(result.cuts()).isEqualTo(CUTS);
    assertThat(result.erases()).isPositive();
  }
}
