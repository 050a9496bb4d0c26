package io.minvfs.eval.torture;

import static io.minvfs.eval.torture.Trials.run;
import static org.assertj.core.api.Assertions.assertThat;

import io.minvfs.Layout;
import io.minvfs.eval.chips.ForwardingNand;
import io.minvfs.hal.Nand;
import io.minvfs.sim.Loss;
import io.minvfs.sim.Simulator;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

class FailingBusTest {
  static Stream<Arguments> fullStages() {
    return Stream.of(
        Arguments.of(Layout.COMPACT, Stage.Fill.NAND_NEARLY_FULL),
        Arguments.of(Layout.PAPER, Stage.Fill.NAND_NEARLY_FULL),
        Arguments.of(Layout.COMPACT, Stage.Fill.OVERFLOWING_NAND_NEARLY_FULL));
  }

  @Test
  void aBusErrorInAnyCallWhileMetadataMovesLeavesTheVolumeConsistent() throws IOException {
    Scenario cleaning = new Scenario("cleaning", List.of(), List.of(new Op.Scrub()));
    Sweep pagingIn = new Sweep(OverflowCutTest.backFromTheBrink(), OverflowCutTest.UNMOUNT);

    assertThat(pagingIn.failBusEverywhere()).isGreaterThan(20);
    assertThat(
            new Sweep(new Stage(Layout.COMPACT, Stage.Fill.OVERFLOWING), cleaning)
                .failBusEverywhere())
        .isGreaterThan(20);
  }

  @ParameterizedTest
  @MethodSource("fullStages")
  void aBusErrorInAnyCallLeavesTheVolumeConsistent(Layout layout, Stage.Fill fill)
      throws IOException {
    Stage stage = new Stage(layout, fill);
    for (Scenario scenario : Scenario.OPERATIONS) {
      assertThat(new Sweep(stage, scenario).failBusEverywhere()).as(scenario.name()).isPositive();
    }
    assertThat(new Sweep(stage, Scenario.SCATTERED_OVERWRITES).failBusEverywhere())
        .isGreaterThan(20);
  }

  @ParameterizedTest
  @MethodSource("fullStages")
  void aNandLostAtAnyCallCostsNoDataAndNoBlock(Layout layout, Stage.Fill fill) throws IOException {
    Stage stage = new Stage(layout, fill);
    for (Loss loss : Loss.values()) {
      int call = 0;
      while (survivesLoss(stage, loss, call)) {
        call++;
      }
      assertThat(call).isGreaterThan(10);
    }
  }

  @ParameterizedTest
  @CsvSource({"COMPACT, ROOMY", "PAPER, ROOMY", "COMPACT, OVERFLOWING"})
  void aLostNvramNeverAcknowledgesAChange(Layout layout, Stage.Fill fill) throws IOException {
    Stage stage = new Stage(layout, fill);
    for (Scenario scenario : Scenario.OPERATIONS) {
      for (Loss loss : Loss.values()) {
        Trial trial = stage.fork(stage.chips.copy(), Chips.Connector.DIRECT);
        run(trial, scenario.before().toArray(Step[]::new));
        run(trial, new Event.LoseNvram(loss));
        run(trial, scenario.steps().toArray(Step[]::new));
        assertThat(trial.isArmed()).as("%s went unnoticed in %s", loss, scenario.name()).isFalse();
        run(trial, new Event.Finish());
      }
    }
  }

  /** Returns false if the scenario ends before the NAND is lost. */
  private static boolean survivesLoss(Stage stage, Loss loss, int call) throws IOException {
    Simulator chips = stage.chips.copy();
    AtomicInteger callsLeft = new AtomicInteger(call);
    Nand losing =
        new ForwardingNand(chips.nand()) {
          @Override
          protected void beforeCall() {
            if (callsLeft.getAndDecrement() == 0) {
              chips.faults().loseNand(loss);
            }
          }
        };
    Trial trial = stage.fork(chips, simulator -> new Chips(simulator.nvram(), losing));
    trial.expectErrors();
    run(trial, Scenario.SCATTERED_OVERWRITES.before().toArray(Step[]::new));
    run(trial, Scenario.SCATTERED_OVERWRITES.steps().toArray(Step[]::new));
    if (callsLeft.get() >= 0) {
      return false;
    }
    trial.remount();
    assertThat(trial.volume().usage().badBlocks()).as("%s at call %d", loss, call).isZero();
    run(trial, new Event.Finish());
    return true;
  }
}
