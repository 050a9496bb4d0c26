package io.minvfs.eval.torture;

import static io.minvfs.eval.torture.Trials.run;
import static org.assertj.core.api.Assertions.assertThat;

import io.minvfs.Layout;
import io.minvfs.eval.chips.ForwardingNand;
import io.minvfs.overflow.FramePlan;
import io.minvfs.sim.Cost;
import io.minvfs.sim.Simulator;
import java.io.IOException;
import java.util.HexFormat;
import java.util.List;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/**
 * As {@link EveryCutTest}, while metadata moves between the chips. The NVRAM is always full, and
 * most run on a full NAND too.
 */
class OverflowCutTest {

  static final Scenario UNMOUNT = new Scenario("unmount", List.of(), List.of(new Event.Remount()));
  private static final Scenario UNMOUNT_AND_REST =
      new Scenario(
          "unmount and rest", List.of(), List.of(new Event.Remount(), new Op.Maintain(100)));

  private static Stage fullStage() throws IOException {
    return new Stage(Layout.COMPACT, Stage.Fill.OVERFLOWING_NAND_NEARLY_FULL, Trials::useUpTheNand);
  }

  /** Leaves in the log the symlink that takes the metadata past the NVRAM's size. */
  private static Stage overTheBrink() throws IOException {
    Stage stage = new Stage(Layout.COMPACT, Stage.Fill.ROOM_TO_OVERFLOW);
    int number = 0;
    do {
      stage.leavingInTheLog(new Op.Symlink("/link" + number++, 400));
    } while (stage.trial.volume().space().overflowBytes() == 0);
    return stage;
  }

  /** Leaves in the log a deletion after which the metadata fits the NVRAM again. */
  static Stage backFromTheBrink() throws IOException {
    Stage stage = overTheBrink();
    long links =
        stage.trial.model().paths().keySet().stream()
            .filter(path -> path.startsWith("/link"))
            .count();
    return stage.leavingInTheLog(
        LongStream.of(1, 2, 3)
            .mapToObj(back -> new Op.Unlink("/link" + (links - back)))
            .toArray(Step[]::new));
  }

  @Test
  void pagingOutForTheFirstTime() throws IOException {
    Stage stage = overTheBrink();
    assertThat(new MetadataPages(stage.chips).inUse()).isEmpty();
    Sweep sweep = new Sweep(stage, UNMOUNT);

    assertThat(sweep.undisturbed().nandErases()).isGreaterThanOrEqualTo(2);
    assertThat(sweep.cutEverywhere()).isGreaterThan(100);
  }

  @ParameterizedTest
  @EnumSource(names = {"OVERFLOWING", "OVERFLOWING_NAND_NEARLY_FULL"})
  void pagingOut(Stage.Fill fill) throws IOException {
    Stage stage = new Stage(Layout.COMPACT, fill);
    Sweep sweep = new Sweep(stage, UNMOUNT);
    Simulator after;
    int added = 0;
    // The first new sheets may find frames that the last unmount emptied for them.
    do {
      assertThat(added).as("values before a sheet leaves its frame").isLessThan(5);
      stage.leavingInTheLog(new PosixOp.SetXattr("/file", "user.new" + added++, 400, 1));
      after = stage.chips.copy();
      sweep.undisturbedOn(after);
    } while (sheetsInFrames(after).containsAll(sheetsInFrames(stage.chips)));

    assertThat(sweep.undisturbed().nandPrograms()).isPositive();
    assertThat(sweep.cutEverywhere()).isGreaterThan(100);
  }

  @Test
  void pagingInWhatChangesOnAFullNand() throws IOException {
    assertThat(new Sweep(aboutToPageIn(), UNMOUNT).cutEverywhere()).isGreaterThan(100);
  }

  /** Leaves in the log a change whose checkpoint brings a sheet into a frame. */
  static Stage aboutToPageIn() throws IOException {
    Stage stage = fullStage().leavingInTheLog(new Op.Unlink("/resident"));
    Sweep sweep = new Sweep(stage, UNMOUNT);
    List<String> paths = List.copyOf(stage.trial.model().paths().keySet());
    Simulator after;
    int change = 0;
    do {
      assertThat(change).as("changes before one brings a sheet in").isLessThan(100);
      stage.leavingInTheLog(new Op.SetAttributes(paths.get(change / 3 % paths.size()), change++));
      after = stage.chips.copy();
      sweep.undisturbedOn(after);
    } while (sheetsInFrames(stage.chips).containsAll(sheetsInFrames(after)));
    return stage;
  }

  @Test
  void pagingInAllThatIsLeftAfterADeletion() throws IOException {
    Stage stage = backFromTheBrink();
    Simulator after = stage.chips.copy();
    Sweep sweep = new Sweep(stage, UNMOUNT_AND_REST);

    sweep.undisturbedOn(after);
    assertThat(sheetsInFrames(stage.chips).containsAll(sheetsInFrames(after)))
        .as("no sheet came to a frame")
        .isFalse();
    assertThat(sweep.cutEverywhere()).isGreaterThan(100);
  }

  @Test
  void fillingTheRoomThatDeletedMetadataHeld() throws IOException {
    Stage stage = backFromTheBrink();
    Scenario filling =
        new Scenario("filling", List.of(new Ballast.Data(4)), List.of(new Ballast.Data(0)));
    assertThat(new Sweep(stage, filling).cutEverywhere()).isGreaterThan(100);
  }

  /** Eight cuts waste the open blocks, and the ninth comes as soon as one round has committed. */
  @Test
  void aStormOfCutsInCheckpointsNeverUsesUpTheBlocks() throws IOException {
    Simulator chips = Trials.chipsThatCanOverflow();
    Trial trial = Trials.format(chips, Layout.COMPACT);
    for (int link = 0; link < 60; link++) {
      run(trial, new Op.Symlink("/l" + link, 100));
    }
    run(trial, new Ballast.Data(0), new Event.Remount());
    SplittableRandom random = new SplittableRandom(1);
    AtomicBoolean waitsForARound = new AtomicBoolean();
    // The pager confirms the chip after a round's last page, and then commits.
    Chips.Connector cutter =
        simulator ->
            new Chips(
                simulator.nvram(),
                new ForwardingNand(simulator.nand()) {
                  private int changes;
                  private boolean committed;

                  @Override
                  public void confirm() throws IOException {
                    super.confirm();
                    committed = changes > 2;
                  }

                  @Override
                  protected void beforeChange() {
                    changes++;
                    if (committed && waitsForARound.get()) {
                      simulator.cutPowerAfter(0);
                    }
                  }
                });
    trial = trial.forkOnto(new SimulatedRig(chips, cutter));
    for (int cut = 1; cut <= 400; cut++) {
      waitsForARound.set(cut % 9 == 0);
      if (!waitsForARound.get()) {
        trial.cutInNand(0);
      }
      while (trial.tally.cuts < cut) {
        run(trial, new Op.SetAttributes("/l" + random.nextInt(60), random.nextInt(1 << 30)));
      }
    }
    run(trial, new Event.Finish());
  }

  @Test
  void cleaningOnAFullNandWithACopyRuined() throws IOException {
    Stage stage = fullStage();
    MetadataPages pages = new MetadataPages(stage.chips);
    List<Integer> before = pages.inUse();
    pages.ruin(before.get(0), false);
    Simulator after = stage.chips.copy();
    Sweep sweep = new Sweep(stage, new Scenario("cleaning", List.of(), List.of(new Op.Scrub())));

    Cost cost = sweep.undisturbedOn(after);
    assertThat(cost.nandErases()).isPositive();
    assertThat(new MetadataPages(after).inUse()).doesNotContainAnyElementsOf(before);
    assertThat(sweep.cutEverywhere()).isGreaterThan(100);
  }

  /** Reads the frames' labels: three bytes name the sheet, and a last byte of 0x5A means none. */
  private static Set<String> sheetsInFrames(Simulator chips) throws IOException {
    FramePlan frames = FramePlan.of(Trials.headerOf(chips));
    byte[] nvram = Trials.nvramOf(chips);
    return IntStream.range(0, frames.count())
        .map(frame -> frames.labels() + 5 * frame)
        .filter(label -> nvram[label + 4] != 0x5A)
        .mapToObj(label -> HexFormat.of().formatHex(nvram, label, label + 3))
        .collect(Collectors.toSet());
  }
}
