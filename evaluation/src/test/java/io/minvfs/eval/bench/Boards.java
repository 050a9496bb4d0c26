package io.minvfs.eval.bench;

import io.minvfs.board.Board;
import java.io.IOException;
import java.util.List;

/** Runs a benchmark on a fresh built-in board. */
final class Boards {
  private Boards() {}

  static RunResult run(String board, Contender contender, String workload) throws IOException {
    try (Board chips = Board.openScratch(board)) {
      return Bench.run(MeteredChips.of(chips), contender, workload);
    }
  }

  static List<MountResult> mounts(String board, Contender contender, int fillPercent)
      throws IOException {
    try (Board chips = Board.openScratch(board)) {
      return MountBench.run(MeteredChips.of(chips), contender, fillPercent);
    }
  }
}
