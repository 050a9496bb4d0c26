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
import io.minvfs.hal.Ecc;
import io.minvfs.sim.Simulator;
import io.minvfs.sim.Tear;
import io.minvfs.volume.Volume;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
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
        .flatMap(
            layout ->
                Stream.of(
                        Stage.Fill.ROOMY, Stage.Fill.NAND_NEARLY_FULL, Stage.Fill.NVRAM_NEARLY_FULL)
                    .map(fill -> Arguments.of(layout, fill)));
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
  @CsvSource({"COMPACT, NAND_NEARLY_FULL", "PAPER, ROOMY"})
  void exchangesSpecialFilesAndLongValues(Layout layout, Stage.Fill fill) throws IOException {
    Stage stage = new Stage(layout, fill);
    for (Scenario scenario : Scenario.POSIX_OPERATIONS) {
      assertThat(new Sweep(stage, scenario).cutEverywhere()).as(scenario.name()).isGreaterThan(10);
    }
  }

  @ParameterizedTest
  @CsvSource({"COMPACT, ROOMY", "COMPACT, NAND_NEARLY_FULL", "PAPER, NAND_NEARLY_FULL"})
  void punchingHoles(Layout layout, Stage.Fill fill) throws IOException {
    Stage stage =
        new Stage(layout, fill, fill == Stage.Fill.ROOMY ? trial -> {} : Trials::useUpTheNand);
    for (Scenario scenario : Scenario.HOLES) {
      assertThat(new Sweep(stage, scenario).cutEverywhere()).as(scenario.name()).isGreaterThan(10);
    }
  }

  @ParameterizedTest
  @EnumSource
  void idleWork(Layout layout) throws IOException {
    Stage stage =
        new Stage(
            layout, Stage.Fill.NAND_NEARLY_FULL, trial -> run(trial, new Op.Unlink("/ballast")));
    for (int fading : Trials.pagesHolding(stage.chips, Trials.expected(stage.trial, "/file"), 1)) {
      stage.chips.faults().setBitErrors(fading, Ecc.NEAR_LIMIT);
    }
    Scenario idle =
        new Scenario(
            "idle work", List.of(new Event.TimePasses(31 * 24)), List.of(new Op.Maintain(1000)));
    Sweep sweep = new Sweep(stage, idle);

    assertThat(sweep.undisturbed().nandPrograms()).isPositive();
    assertThat(sweep.cutEverywhere()).isGreaterThan(100);
  }

  /** The simulator refuses a second program of a page, even of one that looks erased. */
  @ParameterizedTest
  @EnumSource
  void aBlockThatWasResumedAfterATornPage(Layout layout) throws IOException {
    Op open = new Op.Open(0, "/big", false, true);
    Op write = new Op.Write(0, 0, PAGE, 5);
    Scenario resumed =
        new Scenario(
            "a resumed block",
            List.of(open, write, new Event.CutInNand(0), write, open),
            List.of(write, write));

    assertThat(new Sweep(new Stage(layout, Stage.Fill.ROOMY), resumed).cutEverywhere())
        .isGreaterThan(50);
  }

  @ParameterizedTest
  @CsvSource({"COMPACT, ROOMY", "PAPER, ROOMY", "COMPACT, OVERFLOWING"})
  void aRunOfTornPagesThatLookErasedGivesUpNoBlock(Layout layout, Stage.Fill fill)
      throws IOException {
    Stage stage = new Stage(layout, fill);
    stage.chips.faults().tearAs(Tear.LOOKS_ERASED);
    Trial trial = stage.fork(stage.chips, Chips.Connector.DIRECT);
    for (int cut = 1; cut <= 100; cut++) {
      run(trial, new Op.Open(0, "/log", false, true), new Op.Write(0, 0, PAGE, cut));
      run(trial, new Event.CutInNand(0), new Op.Write(0, 0, PAGE, -cut));
    }

    assertThat(trial.tally.cuts).isEqualTo(100);
    assertThat(trial.tally.erases).isLessThan(50);
    run(trial, new Event.Finish());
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
    Stage stage = new Stage(Layout.COMPACT, fill, EveryCutTest::fillTheWriteBuffer);
    Scenario metadata =
        new Scenario("eviction", List.of(), List.of(new Op.Symlink("/needs-room", 700)));
    Sweep sweep = new Sweep(stage, metadata);

    assertThat(sweep.undisturbed().nandPrograms()).as("pages evicted for a symlink").isPositive();
    assertThat(sweep.cutEverywhere()).isGreaterThan(100);
  }

  /** Leaves little free NVRAM, and then fills that with small overwrites. */
  private static void fillTheWriteBuffer(Trial trial) throws IOException {
    run(trial, new Op.Symlink("/room", 1500));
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
  @Tag("exhaustive")
  void formatLeavesTheOldVolumeTheNewOneOrNone(Layout layout) throws IOException {
    Stage stage = new Stage(layout, Stage.Fill.NAND_NEARLY_FULL);
    Simulator whole = stage.chips.copy();
    Volume.format(whole.nvram(), whole.nand(), layout);
    assertThat(whole.steps()).isGreaterThan(100);

    Trials.inParallel(
        (int) whole.steps(),
        point -> {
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
          return 1;
        });
  }
}
