package io.minvfs.eval.report;

import static io.minvfs.eval.chart.Markup.number;

import io.minvfs.eval.bench.Contender;
import io.minvfs.eval.bench.MountResult;
import io.minvfs.eval.bench.Peers;
import io.minvfs.eval.chart.Axis;
import io.minvfs.eval.chart.LineChart;
import io.minvfs.eval.chart.Series;
import io.minvfs.eval.workload.Workloads;
import io.minvfs.sim.Cost;
import io.minvfs.text.Sizes;
import java.util.ArrayList;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.ToDoubleFunction;

/** The paper's three speed experiments, rerun on its board, with its claims beside the results. */
final class PaperSections {
  /** The paper's realistic workloads, and how many percent faster than YAFFS it found MiNVFS. */
  static final Map<String, Integer> PUBLISHED_GAINS =
      Map.of("fax", 152, "phone", 559, "recorder", 600);

  private static final double PUBLISHED_MOUNT_MILLIS = 0.067;
  private static final double PUBLISHED_FULL_YAFFS_MOUNT_MILLIS = 3000;
  private static final int PUBLISHED_MEAN_GAIN = 81;
  private static final int PUBLISHED_BEST_GAIN = 156;

  private static final List<Contender> ALL = List.of(Contender.values());
  private static final List<Contender> LAYOUTS = List.of(Contender.PAPER, Contender.COMPACT);

  private final Page page;
  private final Runs runs;

  PaperSections(Page page, Runs runs) {
    this.page = page;
    this.runs = runs;
  }

  void write() {
    mounts();
    createAndDelete();
    workloads();
    page.csv("counts-paper", runs.table());
  }

  private void mounts() {
    page.section("paper-mount", "Mount time on the paper's board");
    page.paragraph(
        "The paper reports 67 microseconds at any fill for MiNVFS, and a line that rises to about 3"
            + " seconds for YAFFS. Its times are from hardware. Ours are modelled with timings"
            + " typical of small-page NAND and leave out the processor, so compare the shapes."
            + " After a clean stop the two layouts do the same work, so their lines coincide.");
    LineChart chart = SpeedCharts.mounts(runs, ALL);
    Series minvfs = Series.rings("published MiNVFS");
    for (MountResult mount : runs.mounts(Contender.PAPER, false)) {
      minvfs.add(mount.fillPercent(), PUBLISHED_MOUNT_MILLIS);
    }
    chart.add(minvfs, Names.PUBLISHED_COLOUR);
    chart.add(
        Series.rings("published YAFFS, full").add(100, PUBLISHED_FULL_YAFFS_MOUNT_MILLIS),
        Names.colour("YAFFS1"));
    page.chart("paper-mount", chart);
  }

  private void createAndDelete() {
    page.section("file-size", "Operations and time against file size: the paper's Table 3 run");
    page.paragraph(
        "Files of one size are created until the NAND is nearly full and then deleted, five times"
            + " over. The paper reports no NAND reads for MiNVFS.");
    againstSize("reads", "NAND page reads", "Reads", Cost::nandReads);
    againstSize("programs", "NAND page programs", "Programs", Cost::nandPrograms);
    againstSize("erases", "NAND block erases", "Erases", Cost::nandErases);
    againstSize("time", "Modelled time", "Modelled time, s", cost -> cost.deviceMillis() / 1000);
    List<List<String>> rows = new ArrayList<>();
    rows.add(List.of("published", PUBLISHED_MEAN_GAIN + "%", PUBLISHED_BEST_GAIN + "%"));
    for (Contender layout : LAYOUTS) {
      DoubleSummaryStatistics gains =
          sizedWorkloads().stream()
              .flatMap(workload -> gainOverBaseline(workload, layout).stream())
              .mapToDouble(Double::doubleValue)
              .summaryStatistics();
      rows.add(List.of(Names.of(layout), percent(gains.getAverage()), percent(gains.getMax())));
    }
    page.table(
        "How much faster than YAFFS (published) or the baseline (ours)",
        List.of("", "mean over the sizes", "at most"),
        rows);
  }

  private void againstSize(String name, String title, String label, ToDoubleFunction<Cost> value) {
    LineChart chart =
        new LineChart(title + " against file size", Axis.sizes("File size"), Axis.linear(label));
    for (Contender contender : ALL) {
      // The two layouts often coincide, and dashes leave the line beneath in view.
      Series series =
          contender == Contender.PAPER
              ? Series.dashed(Names.of(contender))
              : Series.line(Names.of(contender));
      for (String workload : sizedWorkloads()) {
        double size = (double) Sizes.parse(workload.substring(workload.indexOf('-') + 1));
        runs.cost(workload, contender)
            .ifPresent(cost -> series.add(size, value.applyAsDouble(cost)));
      }
      chart.add(series, Names.colour(contender));
    }
    page.chart("file-size-" + name, chart);
  }

  private void workloads() {
    page.section("paper-workloads", "The paper's three realistic workloads");
    page.paragraph(
        "A fax machine, a phone and an event recorder. The traces follow the paper's scenarios with"
            + " sizes of our own, so the gains are alike in kind, not in value. 100% faster is half"
            + " the time.");
    List<String> names = runs.workloads().stream().filter(PUBLISHED_GAINS::containsKey).toList();
    page.chart("paper-workloads", SpeedCharts.workloads(runs, names, ALL));
    List<List<String>> rows = new ArrayList<>();
    rows.add(
        row(
            "published, over YAFFS",
            names,
            w -> Optional.ofNullable(PUBLISHED_GAINS.get(w)).map(Integer::doubleValue)));
    for (Contender layout : LAYOUTS) {
      rows.add(
          row(Names.of(layout) + ", over the baseline", names, w -> gainOverBaseline(w, layout)));
      rows.add(
          row(
              Names.of(layout) + ", over real YAFFS1",
              names,
              w ->
                  Peers.best(Peers.on(runs.board(), w))
                      .flatMap(peer -> gain(peer.deviceMillis(), w, layout))));
    }
    List<String> header = new ArrayList<>(List.of(""));
    header.addAll(names);
    page.table("How much faster", header, rows);
  }

  private List<String> sizedWorkloads() {
    return runs.workloads().stream().filter(Workloads.TABLE_3::contains).toList();
  }

  private Optional<Double> gainOverBaseline(String workload, Contender layout) {
    return runs.cost(workload, Contender.BASELINE)
        .flatMap(other -> gain(other.deviceMillis(), workload, layout));
  }

  private Optional<Double> gain(double otherMillis, String workload, Contender layout) {
    return runs.cost(workload, layout).map(ours -> 100 * (otherMillis / ours.deviceMillis() - 1));
  }

  private static List<String> row(
      String name, List<String> workloads, Function<String, Optional<Double>> gain) {
    List<String> row = new ArrayList<>(List.of(name));
    workloads.forEach(
        workload -> row.add(gain.apply(workload).map(PaperSections::percent).orElse("")));
    return row;
  }

  private static String percent(double gain) {
    return Double.isFinite(gain) ? number(Math.rint(gain)) + "%" : "";
  }
}
