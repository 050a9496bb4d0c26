package io.minvfs.eval.torture;

import static org.assertj.core.api.Assertions.assertThat;

import io.minvfs.eval.torture.Breakouts.Guise;
import io.minvfs.hal.chip.Catalogue;
import io.minvfs.hal.chip.NandPart;
import io.minvfs.hal.chip.NvramPart;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * The whole file system, with power cuts and chip faults, through the real SPI drivers. For a
 * longer run, raise the system property {@code minvfs.cuts}.
 */
class ThroughDriversTest {
  private static final int QUICK_CUTS = 100;
  private static final int CUTS = Integer.getInteger("minvfs.cuts", QUICK_CUTS);

  /** Every NVRAM part, each beside the next NAND part. */
  static IntStream pairs() {
    return IntStream.range(
        0, Math.max(Catalogue.nvramParts().size(), Catalogue.nandParts().size()));
  }

  @ParameterizedTest
  @MethodSource("pairs")
  void everyPartSurvivesCutsAndFaults(int pair) {
    torture(pair, Guise.LISTED);
  }

  @ParameterizedTest
  @MethodSource("oddPairs")
  void anUnlistedNandIsSafeWhicheverPartItIs(int pair) {
    torture(pair, Guise.UNLISTED);
  }

  @ParameterizedTest
  @MethodSource("oddPairs")
  void verifiedChipsLoseNothingOnNoisyWires(int pair) {
    torture(pair, Guise.NOISY);
  }

  /** A quick run takes one NAND of each build: two dies, a copy rule, two planes, 4 KiB pages. */
  static IntStream oddPairs() {
    Set<String> odd = Set.of("W25M02GV", "GD5F2GQ5UE", "MX35LF2GE4AB", "MT29F4G01ABAFD");
    return pairs().filter(pair -> CUTS > QUICK_CUTS || odd.contains(nandOf(pair).name()));
  }

  private static NandPart nandOf(int pair) {
    return Catalogue.nandParts().get(pair % Catalogue.nandParts().size());
  }

  private static void torture(int pair, Guise guise) {
    NvramPart nvram = Catalogue.nvramParts().get(pair % Catalogue.nvramParts().size());
    NandPart nand = nandOf(pair);
    List<String> violations = new ArrayList<>();
    Breakouts[] last = {null};

    Torture.Result result =
        Torture.run(
            new Torture.Options(CUTS, pair, null),
            Breakouts.blankCells(nvram, nand),
            cells -> {
              violations.addAll(last[0] == null ? List.of() : last[0].violations());
              last[0] = new Breakouts(cells, nvram, nand, guise);
              return last[0].openDrivers();
            });

    assertThat(result.failures()).as("%s with %s", nvram.name(), nand.name()).isEmpty();
    assertThat(violations).isEmpty();
    assertThat(last[0].violations()).isEmpty();
    assertThat(result.cuts()).isEqualTo(CUTS);
    assertThat(result.erases()).isPositive();
  }
}
