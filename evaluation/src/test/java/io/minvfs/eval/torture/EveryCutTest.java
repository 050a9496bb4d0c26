package io.minvfs.eval.torture;

import static io.minvfs.eval.torture.Trials.OPTIONS;
import static io.minvfs.eval.torture.Trials.PAGE;
import static io.minvfs.eval.torture.Trials.run;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.minvfs.Layout;
import io.minvfs.error.Errno;
import io.minvfs.error.VolumeException;
import io.minvfs.eval.torture.model.Model;
import io.minvfs.sim.Simulator;
import io.minvfs.volume.Volume;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Cuts the power at every NVRAM byte and in every NAND operation. After each cut fsck must be
 * clean, acknowledged data present and no chip rule broken; then every file is deleted, all space
 * must come back, and a new file must fit.
 */
class EveryCutTest {
  static Stream<Arguments> stages() {
    return Stream.of(Layout.values())
        .flatMap(layout -> Stream.of(Stage.Fill.values()).map(fill -> Arguments.of(layout, fill)));
  }

  @ParameterizedTest
  @MethodSource("stages")
  void everyKindOfOperation(Layout layout, Stage.Fill fill) throws IOException {
    Stage stage = new Stage(layout, fill);
    for (Scenario scenario : Scenario.OPERATIONS) {
      assertThat(new Sweep(stage, scenario).cutEverywhere()).as(scenario.name()).isGreaterThan(10);
    }
  }

  @ParameterizedTest
  @EnumSource
  void collection(Layout layout) throws IOException {
    Scenario overwrites = Scenario.SCATTERED_OVERWRITES;
    Sweep sweep = new Sweep(new Stage(layout, Stage.Fill.NAND_NEARLY_FULL), overwrites);

    assertThat(sweep.undisturbed().nandPrograms()).isGreaterThan(overwrites.steps().size());
    assertThat(sweep.undisturbed().nandErases()).isPositive();
    assertThat(sweep.cutEverywhere()).isGreaterThan(100);
  }

  @ParameterizedTest
  @EnumSource
  void retiringABlock(Layout layout) throws IOException {
    Scenario overwrites = Scenario.SCATTERED_OVERWRITES;
    List<Step> before = new ArrayList<>(overwrites.before());
    before.add(new Event.FailProgram(2));
    Scenario failing = new Scenario("a failed program", before, overwrites.steps().subList(0, 4));

    assertThat(new Sweep(new Stage(layout, Stage.Fill.ROOMY), failing).cutEverywhere())
        .isGreaterThan(100);
  }

  @ParameterizedTest
  @EnumSource(names = {"ROOMY", "NAND_NEARLY_FULL"})
  void writeBufferEviction(Stage.Fill fill) throws IOException {
    Stage stage = new Stage(Layout.COMPACT, fill, EveryCutTest::lendAllFreeNvram);
    Scenario metadata =
        new Scenario("eviction", List.of(), List.of(new Op.Symlink("/needs-room", 700)));
    Sweep sweep = new Sweep(stage, metadata);

    assertThat(sweep.undisturbed().nandPrograms()).as("pages evicted for a symlink").isPositive();
    assertThat(sweep.cutEverywhere()).isGreaterThan(100);
  }

  /** Leaves little free NVRAM, and then fills that with small overwrites. */
  private static void lendAllFreeNvram(Trial trial) throws IOException {
    run(trial, new Op.Symlink("/room", 1000));
    for (int count = 0; trial.perform(new Op.Symlink("/filler" + count, 200)); ) {
      count++;
    }
    run(trial, new Op.Unlink("/room"), new Op.Open(0, "/big", false, true));
    for (int page = 0; page < Stage.BIG_PAGES; page++) {
      run(trial, new Op.Write(0, (long) page * PAGE + 8, 50, page + 1));
    }
  }

  @ParameterizedTest
  @MethodSource("stages")
  void recovery(Layout layout, Stage.Fill fill) throws IOException {
    List<Step> leaveWorkToDo =
        List.of(
            new Op.Open(0, "/big", false, false),
            new Op.Unlink("/big"),
            new Op.Open(1, "/file", false, true),
            new Op.Write(1, 0, PAGE, 5));
    List<Step> firstWork =
        List.of(
            new Op.Open(0, "/file", false, true),
            new Op.Write(0, PAGE, PAGE, 6),
            new Event.Remount());
    Sweep sweep =
        new Sweep(new Stage(layout, fill), new Scenario("recovery", leaveWorkToDo, firstWork));

    assertThat(sweep.cutRecoveryEverywhere()).isGreaterThan(100);
  }

  @ParameterizedTest
  @EnumSource
  void formatLeavesTheOldVolumeTheNewOneOrNone(Layout layout) throws IOException {
    Stage stage = new Stage(layout, Stage.Fill.NAND_NEARLY_FULL);
    Simulator whole = stage.chips.copy();
    Volume.format(whole.nvram(), whole.nand(), layout);
    assertThat(whole.steps()).isGreaterThan(100);

    for (long point = 0; point < whole.steps(); point++) {
      Simulator chips = stage.chips.copy();
      chips.cutPowerAfter(point);
      assertThatThrownBy(() -> Volume.format(chips.nvram(), chips.nand(), layout))
          .isInstanceOf(IOException.class);
      chips.restorePower();
      try (Volume volume = Volume.mount(chips.nvram(), chips.nand(), OPTIONS)) {
        Comparison.settle(volume, "", List.of(stage.trial.model(), new Model(PAGE)));
        assertThat(volume.check(true)).as("after a cut at %d", point).isEmpty();
      } catch (VolumeException e) {
        assertThat(e.errno()).as("after a cut at %d: %s", point, e).isEqualTo(Errno.ENODEV);
      }
      Trial again = Trials.format(chips, layout);
      again.requireNoLeak();
      again.check(true);
    }
  }
}
