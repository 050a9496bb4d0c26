package io.minvfs.eval.bench;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assertions.assertDoesNotThrow;

import io.minvfs.board.Board;
import io.minvfs.eval.workload.Trace;
import io.minvfs.eval.workload.TraceStep;
import io.minvfs.eval.workload.Workloads;
import io.minvfs.sim.Cost;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/**
 * Ceilings on the device work of the {@code compact} layout, with a W25N01GV. Modelled time is a
 * weighted count of operations, so these do not depend on the host.
 */
final class TargetsTest {
  @TempDir static Path boards;

  @ParameterizedTest
  @CsvSource({
    "recorder, 1600, 1870, 3700",
    "phone, 1300, 2190, 5050",
    "logger, 4200, 5600, 6600",
    "replace, 2200, 3350, 4350",
    "fax, 94000, 101000, 108000",
    "stream, 152500, 152500, 153000",
    "churn, 99000, 175000, 192000",
    "archive, 110000, 130000, 134000",
    "sensors, 33300, 111000, 245000"
  })
  void aWholeWorkloadStaysUnder(String workload, double on512, double on32, double on8) {
    Map.of(512, on512, 32, on32, 8, on8).entrySet().parallelStream()
        .forEach(most -> assertWithin(workload, most.getKey(), most.getValue()));
  }

  private static void assertWithin(String workload, int kibibytes, double millis) {
    RunResult result =
        assertDoesNotThrow(() -> Boards.run(boardWith(kibibytes), Contender.COMPACT, workload));
    assertThat(result.cost().deviceMillis())
        .as("on %d KiB", kibibytes)
        .isPositive()
        .isLessThanOrEqualTo(millis);
    // The other two write far more than 4 KiB at a time.
    if (!Set.of("fax", "stream").contains(workload)) {
      assertThat(result.latency().worstMillis()).isPositive().isLessThanOrEqualTo(60);
    }
  }

  private static String boardWith(int kibibytes) throws IOException {
    if (kibibytes > 8) {
      return kibibytes == 512 ? "sim" : "sim-small";
    }
    String board = "[nvram]\nchip = 'MB85RS64V'\n[nand]\nchip = 'W25N01GV'\n";
    return Files.writeString(boards.resolve("tiny.toml"), board).toString();
  }

  @ParameterizedTest
  @CsvSource({"512, 15", "32, 25", "8, 25"})
  void aFullVolumeMountsAtOnceEvenAfterACut(int kibibytes, double firstWriteMillis)
      throws IOException {
    List<MountResult> mounts = Boards.mounts(boardWith(kibibytes), Contender.COMPACT, 75);
    Cost clean = mounts.get(0).cost();
    Cost afterCut = mounts.get(1).cost();
    assertThat(clean.deviceMillis()).isLessThanOrEqualTo(0.1);
    assertThat(afterCut.deviceMillis()).isLessThanOrEqualTo(5);
    assertThat(afterCut.nvramBytes()).as("a journal to replay").isGreaterThan(clean.nvramBytes());
    for (MountResult mount : mounts) {
      Cost cost = mount.cost();
      assertThat(cost.nandReads() + cost.nandPrograms() + cost.nandErases()).isZero();
      assertThat(mount.firstWriteMillis()).isLessThanOrEqualTo(firstWriteMillis);
    }
  }

  @Test
  void restsBetweenWritesTakeTheWaitsAway() throws IOException {
    assertThat(rested("churn").p99Millis()).isPositive().isLessThanOrEqualTo(5.75);
    assertThat(rested("logger").waitedForErase()).isZero();
  }

  private static Latency rested(String workload) throws IOException {
    try (Board board = Board.openScratch("sim")) {
      Trace trace = Workloads.named(workload, board.nand().geometry()).withRests(100);
      return Bench.run(MeteredChips.of(board), Contender.COMPACT, trace, Set.of()).latency();
    }
  }

  @Test
  void smallDurableAppendsProgramOnlyTheirOwnSize() throws IOException {
    Trace appends =
        out -> {
          for (long n = 0; n < 10_000; n++) {
            out.accept(new TraceStep.Write("/log", 64 * n, 64));
          }
        };
    assertThat(programs(appends)).isBetween(312L, 316L);
  }

  @Test
  void smallDurableOverwritesStayOffTheFlash() throws IOException {
    Trace overwrites =
        out -> {
          Random random = new Random(1);
          out.accept(new TraceStep.Write("/ring", 0, 6_144));
          out.accept(new TraceStep.Mark());
          for (int n = 0; n < 10_000; n++) {
            int length = 1 + random.nextInt(64);
            out.accept(new TraceStep.Write("/ring", random.nextInt(6_144 - length), length));
          }
        };
    assertThat(programs(overwrites)).isLessThanOrEqualTo(10);
  }

  private static long programs(Trace trace) throws IOException {
    try (Board board = Board.openScratch("sim")) {
      return Bench.run(
              MeteredChips.of(board), Contender.COMPACT, trace, Set.of(Bench.Option.VERIFY))
          .cost()
          .nandPrograms();
    }
  }
}
