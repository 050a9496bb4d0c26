package io.minvfs.eval.torture;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

import io.minvfs.data.map.PieceCodec;
import io.minvfs.eval.chips.ForwardingNand;
import io.minvfs.hal.Ecc;
import io.minvfs.hal.NandGeometry;
import io.minvfs.sim.Simulator;
import io.minvfs.sim.Timing;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

/** Cuts the power at every point of a piece's life, and breaks the packer on purpose. */
class PieceCutTest {
  private static final int PAGE = 1024;

  /** Pieces are four pages long on these blocks. */
  private static final int SPAN = 4 * PAGE;

  private static final int TEXT = 2;
  private static final int NOISE = 3;
  private static final int SMALL_FILES = 28;

  private static Simulator chips(int nvramKib) {
    return Simulator.inMemory(nvramKib << 10, new NandGeometry(PAGE, 8, 64), Timing.SPI);
  }

  private static List<Step> store(String path, int length, int fill) {
    return List.of(
        new Op.Open(1, path, true, false), new Op.Write(1, 0, length, fill), new Op.Close(1));
  }

  private static Stage withText(int nvramKib) throws IOException {
    return new Stage(
        chips(nvramKib),
        trial -> Trials.run(trial, store("/text", 2 * SPAN - 100, TEXT).toArray(Step[]::new)));
  }

  private static void storeSmallFiles(Trial trial, int count) throws IOException {
    for (int n = 0; n < count; n++) {
      Trials.run(trial, store("/" + n, 200, n + 1).toArray(Step[]::new));
    }
  }

  static Stream<Scenario> onAPiece() {
    List<Step> open = List.of(new Op.Open(0, "/text", false, true));
    return Stream.of(
        new Scenario("making", List.of(), store("/new", SPAN + 3000, TEXT)),
        new Scenario("padding", open, List.of(new Op.Write(0, Op.Write.END, SPAN + 100, 0))),
        new Scenario("growing", open, List.of(new Op.Write(0, Op.Write.END, 150, TEXT))),
        new Scenario(
            "trimming", open, List.of(new Op.Truncate(0, SPAN - 10), new Op.Truncate(0, SPAN))),
        new Scenario("overwriting", open, List.of(new Op.Write(0, SPAN - PAGE, PAGE + 20, NOISE))),
        new Scenario("punching", open, List.of(new PosixOp.PunchHole(0, 1000, SPAN))),
        new Scenario("deleting", List.of(), List.of(new Op.Unlink("/text"))));
  }

  @ParameterizedTest
  @MethodSource("onAPiece")
  void aPiece(Scenario scenario) throws IOException {
    assertThat(new Sweep(withText(16), scenario).cutEverywhere()).isGreaterThan(50);
  }

  @ParameterizedTest
  @CsvSource({"8, 3", "16, 0", "128, 0"})
  void aLogsPagesTurningIntoAPiece(int nvramKib, int pagesProgrammedFirst) throws IOException {
    Step line = new Op.Write(0, Op.Write.END, 500, TEXT);
    Op open = new Op.Open(0, "/log", false, true);
    long[] programs = {0};
    Simulator chips = chips(nvramKib);
    Stage stage =
        new Stage(
            chips,
            trial -> {
              Trials.run(trial, open);
              long before = chips.cost().nandPrograms();
              Trials.run(trial, Collections.nCopies(8, line).toArray(Step[]::new));
              programs[0] = chips.cost().nandPrograms() - before;
            });
    Sweep sweep = new Sweep(stage, new Scenario("the last line", List.of(open), List.of(line)));
    assertThat(programs[0]).isEqualTo(pagesProgrammedFirst);
    assertThat(sweep.undisturbed().nandPrograms()).isBetween(1L, 2L);
    assertThat(sweep.cutEverywhere()).isGreaterThan(50);
  }

  static Stream<Scenario> onAWidePatch() {
    List<Step> log =
        List.of(
            new Op.Open(0, "/log", true, true), new Op.Write(0, Op.Write.END, PAGE - 100, NOISE));
    Step secondPage = new Op.Write(0, Op.Write.END, 500, NOISE + 2);
    List<Step> wide = Stream.concat(log.stream(), Stream.of(secondPage)).toList();
    return Stream.of(
        new Scenario("making", log, List.of(secondPage)),
        new Scenario("growing", wide, List.of(new Op.Write(0, Op.Write.END, 400, NOISE))),
        new Scenario("completing", wide, List.of(new Op.Write(0, Op.Write.END, 700, NOISE))),
        new Scenario(
            "trimming",
            wide,
            List.of(new Op.Truncate(0, PAGE + 10), new Op.Write(0, PAGE + 600, 50, NOISE))));
  }

  @ParameterizedTest
  @MethodSource("onAWidePatch")
  void aWidePatch(Scenario scenario) throws IOException {
    assertThat(new Sweep(new Stage(chips(32), trial -> {}), scenario).cutEverywhere())
        .isGreaterThan(50);
  }

  @Test
  void packing() throws IOException {
    Stage stage = new Stage(chips(32), trial -> {});
    List<Step> before = new ArrayList<>();
    for (int n = 0; n < 15; n++) {
      before.addAll(store("/" + n, 200, n + 1));
    }
    List<Step> last = new ArrayList<>(store("/last", 200, TEXT));
    last.add(new Op.Maintain(12));
    Sweep sweep = new Sweep(stage, new Scenario("packing", before, last));
    assertThat(sweep.undisturbed().nandPrograms()).isOne();
    assertThat(sweep.cutEverywhere()).isGreaterThan(200);
  }

  @Test
  void repackingAndMovingPiecesAndPacks() throws IOException {
    Stage stage =
        new Stage(
            chips(32),
            trial -> {
              Trials.run(trial, store("/text", SPAN, TEXT).toArray(Step[]::new));
              storeSmallFiles(trial, SMALL_FILES + 12);
            });
    stage.chips.faults().setBitErrors(1, Ecc.NEAR_LIMIT);
    List<Step> deletions =
        IntStream.range(0, SMALL_FILES / 3)
            .<Step>mapToObj(n -> new Op.Unlink("/" + 3 * n))
            .toList();
    Sweep repacking =
        new Sweep(stage, new Scenario("repacking", deletions, List.of(new Op.Maintain(12))));
    Sweep moving = new Sweep(stage, new Scenario("moving", List.of(), List.of(new Op.Scrub())));
    assertThat(moving.undisturbed().nandPrograms()).isGreaterThan(4);
    assertThat(repacking.undisturbed().nandPrograms()).isPositive();
    assertThat(repacking.cutEverywhere() + moving.cutEverywhere()).isGreaterThan(200);
  }

  @Test
  void losingAnyPageCostsOnlyWhatItHeld() throws IOException {
    Stage stage =
        new Stage(
            chips(32),
            trial -> {
              Trials.run(trial, store("/text", 2 * SPAN, TEXT).toArray(Step[]::new));
              storeSmallFiles(trial, SMALL_FILES);
            });
    int filesLost = 0;
    for (int page = 1; page < 8; page++) {
      Trial trial = stage.fork(stage.chips.copy(), Chips.Connector.DIRECT);
      Trials.run(trial, new Event.RuinPage(page, page % 2 == 0));
      filesLost += SMALL_FILES + 1 - trial.model().paths().size();
      Trials.run(trial, new Event.Finish());
    }
    assertThat(filesLost).isGreaterThan(7);
  }

  /** Adding CRC-32C's own polynomial to a page changes its bytes and not its checksum. */
  @Test
  void aPackerThatGarblesAShareIsCaught() throws IOException {
    byte[] polynomial = {(byte) 0xF1, 0x76, (byte) 0xEC, 0x05, 0x01};
    Chips.Connector garbler =
        simulator ->
            new Chips(
                simulator.nvram(),
                new ForwardingNand(simulator.nand()) {
                  @Override
                  public boolean program(int page, byte[] data, int offset, byte[] tag)
                      throws IOException {
                    byte[] bytes = Arrays.copyOfRange(data, offset, offset + PAGE);
                    boolean isPack = PieceCodec.parse(bytes).size() > 1;
                    for (int i = 0; isPack && i < polynomial.length; i++) {
                      bytes[PieceCodec.HEADER_BYTES + 20 + i] ^= polynomial[i];
                    }
                    return super.program(page, bytes, 0, tag);
                  }
                });
    Stage stage = new Stage(chips(32), trial -> {});
    Trial trial = stage.fork(stage.chips.copy(), garbler);
    storeSmallFiles(trial, SMALL_FILES);
    assertThatExceptionOfType(Mismatch.class)
        .isThrownBy(trial::remount)
        .withMessageContaining("/0");
  }
}
