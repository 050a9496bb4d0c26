package io.minvfs.eval.report;

import io.minvfs.board.Board;
import io.minvfs.eval.bench.Bench;
import io.minvfs.eval.bench.Contender;
import io.minvfs.eval.bench.MeteredChips;
import io.minvfs.eval.bench.MountBench;
import io.minvfs.eval.bench.MountResult;
import io.minvfs.eval.chart.CsvTable;
import io.minvfs.sim.Cost;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** The benchmark results of one board, for each file system. What does not fit it is noted. */
final class Runs {
  private record Run(String workload, Contender contender, Cost cost) {}

  private final String board;
  private final List<String> workloads;
  private final List<Integer> fillPercents;
  private final List<Run> runs = new ArrayList<>();
  private final List<MountResult> mounts = new ArrayList<>();
  private final List<String> skipped = new ArrayList<>();

  Runs(String board, List<String> workloads, List<Integer> fillPercents) {
    this.board = board;
    this.workloads = workloads;
    this.fillPercents = fillPercents;
  }

  /** Returns how often {@link #measure} reports progress. */
  int steps() {
    return Contender.values().length * (workloads.size() + fillPercents.size());
  }

  void measure(Report.Chips chips, Runnable progress) throws IOException {
    for (Contender contender : Contender.values()) {
      for (String workload : workloads) {
        attempt(
            chips,
            workload + " on " + Names.of(contender),
            rig ->
                runs.add(new Run(workload, contender, Bench.run(rig, contender, workload).cost())));
        progress.run();
      }
      for (int percent : fillPercents) {
        attempt(
            chips,
            "a mount of " + Names.of(contender) + " at " + percent + "% full",
            rig -> mounts.addAll(MountBench.run(rig, contender, percent)));
        progress.run();
      }
    }
  }

  String board() {
    return board;
  }

  List<String> workloads() {
    return workloads;
  }

  List<Integer> fillPercents() {
    return fillPercents;
  }

  List<String> skipped() {
    return skipped;
  }

  Optional<Cost> cost(String workload, Contender contender) {
    return runs.stream()
        .filter(run -> run.workload().equals(workload) && run.contender() == contender)
        .map(Run::cost)
        .findFirst();
  }

  List<MountResult> mounts(Contender contender, boolean afterCut) {
    return mounts.stream()
        .filter(mount -> mount.contender() == contender && mount.afterCut() == afterCut)
        .toList();
  }

  /**
   * Returns every count of every run. Host times are left out, as they say nothing of the chips.
   */
  CsvTable table() {
    CsvTable table =
        new CsvTable(
            "board",
            "workload",
            "system",
            "nandReads",
            "nandPrograms",
            "nandErases",
            "nvramReads",
            "nvramWrites",
            "nvramBytes",
            "deviceMillis");
    runs.forEach(run -> addRow(table, run));
    for (MountResult mount : mounts) {
      String name = "mount-" + mount.fillPercent() + (mount.afterCut() ? "-after-cut" : "");
      addRow(table, new Run(name, mount.contender(), mount.cost()));
    }
    return table;
  }

  private void addRow(CsvTable table, Run run) {
    Cost cost = run.cost();
    table.add(
        board,
        run.workload(),
        Names.of(run.contender()),
        cost.nandReads(),
        cost.nandPrograms(),
        cost.nandErases(),
        cost.nvramReads(),
        cost.nvramWrites(),
        cost.nvramBytes(),
        cost.deviceMillis());
  }

  private interface Experiment {
    void runOn(MeteredChips rig) throws IOException;
  }

  private void attempt(Report.Chips chips, String what, Experiment experiment) throws IOException {
    try (Board opened = chips.open()) {
      experiment.runOn(MeteredChips.of(opened));
    } catch (IOException e) {
      if (!Bench.isNoSpace(e)) {
        throw new IOException(what + ": " + e.getMessage(), e);
      }
      skipped.add(what);
    }
  }
}
