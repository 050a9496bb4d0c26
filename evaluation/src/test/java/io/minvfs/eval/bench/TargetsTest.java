package io.minvfs.eval.bench;

import static org.assertj.core.api.Assertions.assertThat;

import io.minvfs.board.Board;
import io.minvfs.eval.workload.Trace;
import io.minvfs.eval.workload.TraceStep;
import io.minvfs.sim.Cost;
import java.io.IOException;
import java.util.List;
import java.util.Random;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/**
 * Ceilings on the device work of the {@code compact} layout on the board {@code sim}. Modelled time
 * is a weighted count of operations, so these do not depend on the host.
 */
final class TargetsTest {
  @ParameterizedTest
  @CsvSource({
    "recorder, 2180, 15",
    "phone, 1650, 15",
    "logger, 4400, 15",
    "replace, 2900,",
    "fax, 96000,",
    "stream, 153000,",
    "churn, 190000, 50"
  })
  void aWholeWorkloadStaysUnder(String workload, double millis, Double worstWriteMillis)
      throws IOException {
    RunResult result = Boards.run("sim", Contender.COMPACT, workload);
    assertThat(result.cost().deviceMillis()).isPositive().isLessThanOrEqualTo(millis);
    if (worstWriteMillis != null) {
      assertThat(result.latency().worstMillis()).isPositive().isLessThanOrEqualTo(worstWriteMillis);
    }
  }

  @Test
  void aFullVolumeMountsAtOnceEvenAfterACut() throws IOException {
    List<MountResult> mounts = Boards.mounts("sim", Contender.COMPACT, 75);
    Cost clean = mounts.get(0).cost();
    Cost afterCut = mounts.get(1).cost();
    assertThat(clean.deviceMillis()).isLessThanOrEqualTo(0.5);
    assertThat(afterCut.deviceMillis()).isLessThanOrEqualTo(5);
    assertThat(afterCut.nvramBytes()).as("a journal to replay").isGreaterThan(clean.nvramBytes());
    for (MountResult mount : mounts) {
      Cost cost = mount.cost();
      assertThat(cost.nandReads() + cost.nandPrograms() + cost.nandErases()).isZero();
      assertThat(mount.firstWriteMillis()).isLessThanOrEqualTo(15);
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
