package io.minvfs.eval.torture;

import static io.minvfs.eval.torture.Trials.OPTIONS;
import static io.minvfs.eval.torture.Trials.run;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.minvfs.Layout;
import io.minvfs.hal.Ecc;
import io.minvfs.sim.Simulator;
import io.minvfs.volume.Volume;
import java.io.IOException;
import java.time.Clock;
import java.time.Duration;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Every page on the chip, of files and of metadata, comes near the limit of correction. Nothing
 * reads a file. Then each page that has not been erased since is lost.
 */
class FadingTest {
  static Stream<Arguments> stages() {
    return Stream.of(
        Arguments.of(Layout.COMPACT, Stage.Fill.NAND_NEARLY_FULL),
        Arguments.of(Layout.PAPER, Stage.Fill.NAND_NEARLY_FULL),
        Arguments.of(Layout.COMPACT, Stage.Fill.OVERFLOWING),
        Arguments.of(Layout.COMPACT, Stage.Fill.OVERFLOWING_NAND_NEARLY_FULL));
  }

  @ParameterizedTest
  @MethodSource("stages")
  void idleWorkSavesThemWithin30DaysAcrossDailyPowerCuts(Layout layout, Stage.Fill fill)
      throws IOException {
    Stage stage = fading(layout, fill);
    for (int day = 1; day <= 30; day++) {
      Volume volume = mountAfter(stage.chips, Duration.ofDays(day));
      for (int steps = 0; volume.maintain(); steps++) {
        assertThat(steps).isLessThan(10_000);
      }
      stage.chips.cutPowerNow();
      stage.chips.restorePower();
    }
    loseWhatHasFaded(stage);
  }

  @ParameterizedTest
  @MethodSource("stages")
  void aScrubSavesThemAtOnce(Layout layout, Stage.Fill fill) throws IOException {
    Stage stage = fading(layout, fill);
    try (Volume volume = mountAfter(stage.chips, Duration.ZERO)) {
      assertThat(volume.scrub().rewritten()).isPositive();
    }
    loseWhatHasFaded(stage);
  }

  @ParameterizedTest
  @MethodSource("stages")
  void withNeitherTheyAreLost(Layout layout, Stage.Fill fill) throws IOException {
    Stage stage = fading(layout, fill);
    mountAfter(stage.chips, Duration.ofDays(30)).close();

    assertThatThrownBy(() -> loseWhatHasFaded(stage)).isInstanceOf(Mismatch.class);
  }

  private static Stage fading(Layout layout, Stage.Fill fill) throws IOException {
    Stage stage = new Stage(layout, fill);
    age(stage.chips, Ecc.CLEAN, Ecc.NEAR_LIMIT);
    return stage;
  }

  private static void loseWhatHasFaded(Stage stage) throws IOException {
    age(stage.chips, Ecc.NEAR_LIMIT, Ecc.UNCORRECTABLE);
    run(stage.fork(stage.chips, Chips.Connector.DIRECT), new Event.Finish());
  }

  private static void age(Simulator chips, Ecc from, Ecc to) throws IOException {
    for (int page = 0; page < chips.nand().geometry().pages(); page++) {
      if (chips.faults().holdsData(page) && chips.faults().bitErrors(page) == from) {
        chips.faults().setBitErrors(page, to);
      }
    }
  }

  private static Volume mountAfter(Simulator chips, Duration time) throws IOException {
    return Volume.mount(
        chips.nvram(), chips.nand(), OPTIONS.withClock(Clock.offset(OPTIONS.clock(), time)));
  }
}
