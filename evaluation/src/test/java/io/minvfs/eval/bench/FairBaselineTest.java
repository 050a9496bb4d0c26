package io.minvfs.eval.bench;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** The baseline is no straw man: it never takes over 10% more than the YAFFS that it imitates. */
final class FairBaselineTest {
  /** The recorded figure is with all 24 logs open. This one is with the replayer's eight. */
  private static final double SENSORS_WITH_8_OPEN = 499_184;

  static List<Peer> yaffs() {
    List<Peer> figures =
        Peers.all().stream()
            .filter(peer -> List.of("yaffs2-plain", "yaffs1").contains(peer.system()))
            .toList();
    assertThat(figures).hasSize(21);
    return figures;
  }

  @ParameterizedTest
  @MethodSource("yaffs")
  @Tag("exhaustive")
  void keepsUpWith(Peer yaffs) throws IOException {
    double millis = yaffs.workload().equals("sensors") ? SENSORS_WITH_8_OPEN : yaffs.deviceMillis();
    assertThat(baselineMillis(yaffs.board(), yaffs.workload()))
        .isPositive()
        .isLessThanOrEqualTo(1.1 * millis);
  }

  private static double baselineMillis(String board, String workload) throws IOException {
    if (workload.startsWith("mount-")) {
      int fillPercent = Integer.parseInt(workload.substring("mount-".length()));
      return Boards.mounts(board, Contender.BASELINE, fillPercent).get(0).cost().deviceMillis();
    }
    return Boards.run(board, Contender.BASELINE, workload).cost().deviceMillis();
  }
}
