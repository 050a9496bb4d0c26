package io.minvfs.eval.report;

import io.minvfs.eval.bench.Contender;
import io.minvfs.eval.bench.MountResult;
import io.minvfs.eval.bench.Peer;
import io.minvfs.eval.bench.Peers;
import io.minvfs.eval.chart.Axis;
import io.minvfs.eval.chart.BarChart;
import io.minvfs.eval.chart.LineChart;
import io.minvfs.eval.chart.Series;
import io.minvfs.eval.workload.Workloads;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** The two charts that are drawn for any board: mounts and workloads, with the real systems. */
final class SpeedCharts {
  private SpeedCharts() {}

  static LineChart mounts(Runs runs, List<Contender> contenders) {
    LineChart chart =
        new LineChart(
                "Mount time against fill",
                Axis.linear("Share of the NAND that is full, %"),
                Axis.logarithmic("Modelled time, ms"))
            .note(note(runs));
    for (Contender contender : contenders) {
      chart.add(
          ofOurs(Series.line(Names.of(contender)), runs, contender, false),
          Names.colour(contender));
      if (contender != Contender.BASELINE) {
        Series afterCut = Series.dashed(Names.of(contender) + " after a cut");
        chart.add(ofOurs(afterCut, runs, contender, true), Names.colour(contender));
      }
    }
    Map<String, Series> clean = new LinkedHashMap<>();
    Map<String, Series> cut = new LinkedHashMap<>();
    for (int percent : runs.fillPercents()) {
      bestOfEachFamily(Peers.on(runs.board(), "mount-" + percent))
          .forEach(
              (family, millis) -> clean.computeIfAbsent(family, Series::line).add(percent, millis));
      bestOfEachFamily(Peers.on(runs.board(), "mount-" + percent + "-after-cut"))
          .forEach(
              (family, millis) ->
                  cut.computeIfAbsent(family, f -> Series.dashed(f + " after a cut"))
                      .add(percent, millis));
    }
    clean.forEach(
        (family, series) -> {
          chart.add(series, Names.colour(family));
          if (cut.containsKey(family)) {
            chart.add(cut.get(family), Names.colour(family));
          }
        });
    return chart;
  }

  static BarChart workloads(Runs runs, List<String> workloads, List<Contender> contenders) {
    BarChart chart =
        new BarChart("Modelled time for each workload, each on its own scale", note(runs), "s");
    for (String workload : workloads) {
      chart.explain(workload, Workloads.describe(workload));
      for (Contender contender : contenders) {
        runs.cost(workload, contender)
            .ifPresent(
                cost ->
                    chart.add(
                        workload,
                        Names.of(contender),
                        Names.colour(contender),
                        cost.deviceMillis() / 1000));
      }
      bestOfEachFamily(Peers.on(runs.board(), workload))
          .forEach(
              (family, millis) -> {
                if (family.equals("littlefs")) {
                  chart.addOutlier(workload, family, Names.colour(family), millis / 1000);
                } else {
                  chart.add(workload, family, Names.colour(family), millis / 1000);
                }
              });
    }
    return chart;
  }

  private static Series ofOurs(Series series, Runs runs, Contender contender, boolean afterCut) {
    for (MountResult mount : runs.mounts(contender, afterCut)) {
      series.add(mount.fillPercent(), mount.cost().deviceMillis());
    }
    return series;
  }

  private static Map<String, Double> bestOfEachFamily(List<Peer> peers) {
    Map<String, Double> best = new LinkedHashMap<>();
    peers.forEach(peer -> best.merge(Names.family(peer.system()), peer.deviceMillis(), Math::min));
    return best;
  }

  private static String note(Runs runs) {
    boolean hasPeers = !Peers.on(runs.board(), "mount-0").isEmpty();
    return hasPeers
        ? "Board "
            + runs.board()
            + ". Less is better. Real systems: the best of the versions and settings tried."
        : "Less is better.";
  }
}
