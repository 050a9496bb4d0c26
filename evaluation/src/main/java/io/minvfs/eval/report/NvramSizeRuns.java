package io.minvfs.eval.report;

import io.minvfs.board.file.BoardFile;
import io.minvfs.board.file.BoardSpec;
import io.minvfs.eval.bench.Bench;
import io.minvfs.eval.bench.Contender;
import io.minvfs.eval.bench.MeteredChips;
import io.minvfs.eval.bench.Peers;
import io.minvfs.eval.chart.CsvTable;
import io.minvfs.hal.chip.Catalogue;
import io.minvfs.hal.chip.NvramPart;
import io.minvfs.sim.Cost;
import io.minvfs.sim.Simulator;
import io.minvfs.sim.Timing;
import java.io.IOException;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;

/**
 * The workloads in the compact layout, on the NAND of the peers, beside each of three FRAMs. The
 * small ones are slower parts too, and each runs at its own clock.
 */
final class NvramSizeRuns {
  /** The board whose NAND and bus are used. */
  static final String BOARD = "sim";

  private static final List<NvramPart> PARTS =
      Stream.of("MB85RS4MT", "MB85RS256B", "MB85RS64V")
          .map(name -> Catalogue.nvram(name).orElseThrow())
          .toList();

  static final List<Integer> SIZES = PARTS.stream().map(NvramPart::size).toList();

  private record Run(String workload, int nvramBytes) {}

  private final List<String> workloads;
  private final Map<Run, Cost> costs = new LinkedHashMap<>();

  NvramSizeRuns(List<String> workloads) {
    this.workloads = workloads;
  }

  /** Returns how often {@link #measure} reports progress. */
  int steps() {
    return SIZES.size() * workloads.size();
  }

  void measure(Runnable progress) throws IOException {
    BoardSpec board = BoardFile.load(BOARD);
    for (String workload : workloads) {
      for (NvramPart part : PARTS) {
        int size = part.size();
        Timing timing =
            Timing.spi(
                Math.min(part.maxClockHz(), board.nvram().clockHz()), board.nand().clockHz());
        try (Simulator chips = Simulator.inMemory(size, board.nand().part().geometry(), timing)) {
          costs.put(
              new Run(workload, size),
              Bench.run(MeteredChips.of(chips), Contender.COMPACT, workload).cost());
        }
        progress.run();
      }
    }
  }

  List<String> workloads() {
    return workloads;
  }

  double millis(String workload, int nvramBytes) {
    return Objects.requireNonNull(costs.get(new Run(workload, nvramBytes))).deviceMillis();
  }

  static double bestPeerMillis(String workload) {
    return Peers.best(Peers.on(BOARD, workload)).orElseThrow().deviceMillis();
  }

  CsvTable table() {
    CsvTable table =
        new CsvTable(
            "workload", "nvramSize", "nandReads", "nandPrograms", "nandErases", "deviceMillis");
    costs.forEach(
        (run, cost) ->
            table.add(
                run.workload(),
                run.nvramBytes(),
                cost.nandReads(),
                cost.nandPrograms(),
                cost.nandErases(),
                cost.deviceMillis()));
    return table;
  }
}
