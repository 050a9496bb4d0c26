package io.minvfs.eval.torture;

import static io.minvfs.eval.torture.Trials.SMALL;
import static org.assertj.core.api.Assertions.assertThat;

import io.minvfs.Layout;
import io.minvfs.hal.NandGeometry;
import io.minvfs.sim.Simulator;
import io.minvfs.sim.Timing;
import io.minvfs.volume.Volume;
import java.io.IOException;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.Function;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

class TortureTest {
  private static final NandGeometry W25N01GV = new NandGeometry(2048, 64, 1024);

  @ParameterizedTest
  @EnumSource
  void randomCutsAndFaultsLoseNothing(Layout layout) {
    Torture.Result result =
        Torture.onSimulatedBoard(
            new Torture.Options(800, 1, layout),
            layout == Layout.PAPER ? 512 << 10 : 32 << 10,
            W25N01GV);

    assertThat(result.failures()).isEmpty();
    assertThat(result.cuts()).isEqualTo(800);
    assertThat(result.cutsInOverflow() > 200 && result.metadataRuined() > 0)
        .isEqualTo(layout == Layout.COMPACT);
    assertThat(List.of(result.cutsInNand(), result.refusals(), result.erases(), result.faults()))
        .allMatch(count -> count > 100);
  }

  @ParameterizedTest(name = "{1}")
  @CsvSource({
    "49552363350600, a repair must not erase the blocks of what it is giving up",
    "145654824059812, a repair follows an unmount that met lost metadata"
  })
  void aRareRoundWithRuinedMetadataIsRepaired(long seed, String what) {
    assertThat(passingRound(seed).metadataRuined()).as(what).isPositive();
  }

  @ParameterizedTest(name = "{1}")
  @CsvSource({
    "53579738621056, the front of a log is cut while the overflow is owed every free block",
    "266850654960356, a promised write is forced after blocks have failed on a full NAND",
    "154644261075528, an unlink raises the price of the metadata"
  })
  void aRareRoundOnAFullVolumeRefusesOnlyWhatNeedsSpace(long seed, String what) {
    assertThat(passingRound(seed).refusals()).as(what).isPositive();
  }

  @Test
  void aWriteIsForcedAfterMetadataHasUsedUpTheReserve() {
    assertThat(passingRound(114_254_238_766_884L).failures()).isEmpty();
  }

  @Test
  void aHintDoesNotTakeAnotherWritesFileOffsetAfterATruncation() {
    Torture.Options round = new Torture.Options(100, 44_683_272_341_647L, Layout.PAPER);
    assertThat(Torture.onSimulatedBoard(round, 512 << 10, W25N01GV).failures()).isEmpty();
  }

  @ParameterizedTest(name = "{2}")
  @CsvSource({
    "512, 238558045438624, every page that a new volume has written is garbled",
    "32, 134122582606837, the overflow borrows a block just as the NVRAM goes"
  })
  void aVolumeIsNotLockedOutOfItsOwnNand(int kibibytes, long seed, String what) {
    assertRoundPasses(kibibytes, seed, what);
  }

  @Test
  void aBlockFailsJustAfterTheUsableBytesAreReported() {
    assertRoundPasses(512, 4_913_486_127_679L, "the report is out of date");
  }

  private static void assertRoundPasses(int kibibytes, long seed, String what) {
    Torture.Options round = new Torture.Options(100, seed, Layout.COMPACT);
    assertThat(Torture.onSimulatedBoard(round, kibibytes << 10, W25N01GV).failures())
        .as(what)
        .isEmpty();
  }

  @ParameterizedTest(name = "{2}")
  @CsvSource({
    "512, 160919809651397, its owner is searched for in much metadata",
    "32, 17881117480971, it is all that a volume can know its NAND by"
  })
  void noSmallCallWaitsLongForAGarbledPage(int kibibytes, long seed, String what) {
    assertRoundPasses(kibibytes, seed, what);
  }

  private static Torture.Result passingRound(long seed) {
    Torture.Options round = new Torture.Options(100, seed, Layout.COMPACT);
    Torture.Result result = Torture.onSimulatedBoard(round, 8 << 10, W25N01GV);

    assertThat(result.failures()).isEmpty();
    assertThat(result.cuts()).isEqualTo(100);
    return result;
  }

  @Test
  void aSeedDecidesTheWholeRun() {
    Function<Long, Torture.Result> run =
        seed ->
            Torture.run(
                new Torture.Options(60, seed, null), Trials.newChips(), Chips.Connector.DIRECT);

    assertThat(run.apply(7L)).isEqualTo(run.apply(7L)).isNotEqualTo(run.apply(8L));
  }

  @Test
  void realChipsHaveTheirTrafficStoppedInPlaceOfCuts() {
    Simulator standIn = Trials.newChips();
    Torture.Result result =
        Torture.onRealChips(
            new Torture.Options(150, 3, null), new Chips(standIn.nvram(), standIn.nand()));

    assertThat(result.failures()).isEmpty();
    assertThat(result.cuts()).isEqualTo(150);
    assertThat(result.faults()).isZero();
    assertThat(standIn.violations()).isEmpty();
  }

  @ParameterizedTest
  @EnumSource
  void randomOperationsAgreeWithTheModelAcrossRemountsAndCollections(Layout layout)
      throws IOException {
    for (int seed = 0; seed < 2; seed++) {
      Trial trial = Trials.format(Trials.newChips(), layout);
      SplittableRandom random = new SplittableRandom(seed);
      while (trial.tally.erases < 20L * SMALL.blocks()) {
        Trials.churn(trial, new Generator(random, Trials.PAGE, SMALL.bytes()), 150);
        trial.check(true);
        trial.remount();
        assertThat(trial.tally.mounts).as("remounts without collection").isLessThan(2000);
      }
      Trials.run(trial, new Event.Finish());
    }
  }

  @ParameterizedTest
  @EnumSource
  void theDemonstrationKeepsEveryAcknowledgedRecord(Layout layout) throws IOException {
    Simulator chips = Simulator.inMemory(512 << 10, W25N01GV, Timing.SPI);
    Volume.format(chips.nvram(), chips.nand(), layout);

    CutDemo demo = CutDemo.run(chips);

    assertThat(demo.problems()).isEmpty();
    assertThat(demo.acknowledged()).isGreaterThan(100);
    assertThat(demo.recovered() - demo.acknowledged()).isBetween(0, 1);
    assertThat(demo.mount().nandReads()).isZero();
  }
}
