package io.minvfs.eval.survey;

import io.minvfs.eval.chart.Axis;
import io.minvfs.eval.chart.CsvTable;
import io.minvfs.eval.chart.LineChart;
import io.minvfs.eval.chart.Series;
import io.minvfs.eval.survey.Histogram.Bin;
import io.minvfs.eval.survey.Survey.Count;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.function.ToLongFunction;

/** A survey as one CSV table, which {@code plan} reads back, and as cumulative charts. */
public final class SurveyOutput {
  private SurveyOutput() {}

  /** No cell holds a range such as 2-3, which a spreadsheet would turn into a date. */
  public static CsvTable table(Survey survey) {
    CsvTable table =
        new CsvTable(
            "histogram",
            "row",
            "from",
            "to",
            "count",
            "sum",
            "bytes",
            "minimum",
            "maximum",
            "mean");
    for (Count count : Count.values()) {
      table.add("totals", count.key(), "", "", survey.count(count));
    }
    for (Histogram histogram : survey.histograms()) {
      String key = histogram.measure().key();
      Bin all = histogram.all();
      table.add(
          key,
          "all",
          "",
          "",
          all.count(),
          all.sum(),
          all.bytes(),
          histogram.minimum(),
          histogram.maximum(),
          histogram.mean());
      for (Bin bin : histogram.bins()) {
        table.add(key, "bin", bin.from(), bin.to(), bin.count(), bin.sum(), bin.bytes());
      }
      if (histogram.measure().unit() == Measure.Unit.DAYS) {
        table.add(
            key, "future", "", "", histogram.future().count(), "", histogram.future().bytes());
      }
    }
    return table;
  }

  /** Writes one SVG file for each histogram. */
  public static void writeCharts(Survey survey, Path directory) throws IOException {
    Files.createDirectories(directory);
    for (Histogram histogram : survey.histograms()) {
      Files.writeString(
          directory.resolve(histogram.measure().key() + ".svg"), chart(histogram).svg());
    }
  }

  static LineChart chart(Histogram histogram) {
    Measure measure = histogram.measure();
    Axis x =
        switch (measure.unit()) {
          case BYTES -> Axis.sizes("Less than this size");
          case DAYS -> Axis.doubling("Less than this many days");
          case NUMBER -> Axis.doubling("Less than this number");
        };
    return new LineChart(measure.title(), x, Axis.linear("Cumulative share, %"))
        .add(cumulative(histogram, "of " + measure.counts(), Bin::count))
        .add(cumulative(histogram, "of bytes", Bin::bytes));
  }

  private static Series cumulative(Histogram histogram, String name, ToLongFunction<Bin> weight) {
    Series series = Series.line(name);
    double whole = weight.applyAsLong(histogram.all());
    double below = weight.applyAsLong(histogram.future());
    for (Bin bin : histogram.bins()) {
      below += weight.applyAsLong(bin);
      if (whole > 0) {
        series.add(Math.max(1, 2.0 * bin.from()), Math.min(100, 100 * below / whole));
      }
    }
    return series;
  }
}
