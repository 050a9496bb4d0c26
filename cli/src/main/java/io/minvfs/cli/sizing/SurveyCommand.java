package io.minvfs.cli.sizing;

import com.google.gson.JsonObject;
import io.minvfs.MountOptions;
import io.minvfs.board.Board;
import io.minvfs.cli.command.Outputs;
import io.minvfs.cli.command.Subcommand;
import io.minvfs.cli.console.ExitStatus;
import io.minvfs.cli.console.Json;
import io.minvfs.cli.console.TextTable;
import io.minvfs.eval.survey.Histogram;
import io.minvfs.eval.survey.Histogram.Bin;
import io.minvfs.eval.survey.Measure;
import io.minvfs.eval.survey.Survey;
import io.minvfs.eval.survey.Survey.Count;
import io.minvfs.eval.survey.SurveyOutput;
import io.minvfs.eval.survey.Surveyor;
import io.minvfs.eval.survey.Tree;
import io.minvfs.text.Sizes;
import io.minvfs.volume.Volume;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code minvfs survey}. */
@Command(name = "survey", description = "Show the statistics of any directory tree.")
public final class SurveyCommand extends Subcommand {
  private static final int BAR_COLUMNS = 24;

  @Parameters(paramLabel = "DIR", description = "The top of the tree.")
  String directory = "";

  @Option(names = "--volume", description = "DIR is on the board's volume, not on the host.")
  boolean onVolume;

  @Option(
      names = {"-a", "--histograms"},
      description = "Print every histogram, not only that of file sizes.")
  boolean allHistograms;

  @Option(
      names = "--csv",
      paramLabel = "FILE",
      description = "Write the histograms as CSV, for plan --survey. - is standard output.")
  @Nullable Path csv;

  @Option(names = "--charts", paramLabel = "DIR", description = "Write cumulative charts as SVG.")
  @Nullable Path charts;

  @Option(
      names = "--checkpoint",
      paramLabel = "FILE",
      description = "Save the progress here. After a kill, the same command goes on from it.")
  @Nullable Path checkpoint;

  @Option(
      names = {"-x", "--one-file-system"},
      description = "Stay out of other file systems that are mounted in DIR.")
  boolean oneFileSystem;

  @Override
  protected int run() throws IOException {
    boolean csvToOutput = csv != null && csv.toString().equals("-");
    if (directory.isEmpty()) {
      throw wrongUsage("DIR is empty; write . for the current directory");
    }
    if (csvToOutput && json()) {
      throw wrongUsage("--csv - and --json both want standard output; choose one");
    }
    if (csv != null && !csvToOutput) {
      Outputs.requireFile(csv);
    }
    if (charts != null) {
      Outputs.requireDirectory(charts);
    }
    Survey survey = onVolume ? scanVolume() : scan(Tree.onHost(Path.of(directory)));
    if (csv != null && !csvToOutput) {
      Files.writeString(csv, SurveyOutput.table(survey).csv());
    }
    if (charts != null) {
      SurveyOutput.writeCharts(survey, charts);
    }
    if (csvToOutput) {
      out().print(SurveyOutput.table(survey).csv());
    } else if (json()) {
      printJson(toJson(survey));
    } else {
      printTotals(survey);
      printHistograms(survey);
    }
    return ExitStatus.DONE;
  }

  private Survey scanVolume() throws IOException {
    MountOptions readOnly = MountOptions.defaults().withReadOnly(true);
    try (Board board = openBoard();
        Volume volume = Volume.mount(board.nvram(), board.nand(), readOnly)) {
      return scan(Tree.onVolume(volume, directory));
    }
  }

  private Survey scan(Tree tree) throws IOException {
    if (!tree.knowsCapacity()) {
      console().error("statx is not available here, so capacity is the size in 4 KiB blocks");
    }
    try (ScanReporter reporter = new ScanReporter(this)) {
      return Surveyor.scan(
          oneFileSystem ? tree.onOneFileSystem() : tree, Instant.now(), checkpoint, reporter);
    }
  }

  private static JsonObject toJson(Survey survey) {
    JsonObject result = new JsonObject();
    result.addProperty("files", survey.count(Count.FILES));
    result.addProperty("directories", survey.count(Count.DIRECTORIES));
    result.addProperty("symlinks", survey.count(Count.SYMLINKS));
    result.addProperty("hardLinks", survey.count(Count.HARD_LINKS));
    result.addProperty("special", survey.count(Count.SPECIAL));
    result.addProperty("unreadable", survey.count(Count.UNREADABLE));
    result.addProperty("vanished", survey.count(Count.VANISHED));
    result.addProperty("totalBytes", survey.totalBytes());
    result.addProperty("capacityBytes", survey.capacityBytes());
    JsonObject histograms = new JsonObject();
    for (Histogram histogram : survey.histograms()) {
      JsonObject one = new JsonObject();
      one.addProperty("count", histogram.all().count());
      one.addProperty("minimum", histogram.minimum());
      one.addProperty("maximum", histogram.maximum());
      one.addProperty("mean", histogram.mean());
      if (histogram.measure().unit() == Measure.Unit.DAYS) {
        one.addProperty("futureCount", histogram.future().count());
        one.addProperty("futureBytes", histogram.future().bytes());
      }
      one.add("bins", Json.array(histogram.bins()));
      histograms.add(histogram.measure().key(), one);
    }
    result.add("histograms", histograms);
    return result;
  }

  private void printTotals(Survey survey) {
    out()
        .printf(
            "%s of %s in all, in %s.%n%n",
            TextTable.count(survey.count(Count.FILES), "file", "files"),
            Sizes.format(survey.totalBytes()),
            TextTable.count(survey.count(Count.DIRECTORIES), "directory", "directories"));
    TextTable totals = new TextTable("total", ">", "");
    totals.row("files", survey.count(Count.FILES));
    totals.row("directories", survey.count(Count.DIRECTORIES));
    totals.row("symlinks", survey.count(Count.SYMLINKS));
    totals.row("further hard links", survey.count(Count.HARD_LINKS));
    totals.row("devices, sockets and pipes", survey.count(Count.SPECIAL));
    totals.row("unreadable", survey.count(Count.UNREADABLE));
    totals.row("vanished", survey.count(Count.VANISHED));
    totals.row("bytes in files", survey.totalBytes(), Sizes.format(survey.totalBytes()));
    totals.row("capacity used", survey.capacityBytes(), Sizes.format(survey.capacityBytes()));
    totals.print(out());
  }

  private void printHistograms(Survey survey) {
    for (Histogram histogram : survey.histograms()) {
      if (allHistograms || histogram.measure() == Measure.FILE_SIZE) {
        print(histogram);
      }
    }
    if (!allHistograms) {
      out().printf("%nAdd --histograms for names, directories, links, ages and overhead.%n");
    }
  }

  private void print(Histogram histogram) {
    Measure measure = histogram.measure();
    Bin all = histogram.all();
    if (all.count() == 0) {
      return;
    }
    String mean =
        measure.unit() == Measure.Unit.BYTES
            ? Sizes.format(Math.round(histogram.mean()))
            : TextTable.decimal(histogram.mean(), 1);
    out()
        .printf(
            "%n%s: minimum %s, mean %s, maximum %s%n",
            measure.title(),
            value(measure, histogram.minimum()),
            mean,
            value(measure, histogram.maximum()));
    String upper = measure.includesUpperBound() ? ">to" : ">below";
    TextTable table =
        new TextTable(">from", upper, ">" + measure.counts(), ">share", ">of bytes", "");
    if (histogram.future().count() > 0) {
      addRow(table, "future", "", histogram.future(), all);
    }
    for (Bin bin : histogram.bins()) {
      if (bin.count() > 0) {
        addRow(table, value(measure, bin.from()), value(measure, bin.to()), bin, all);
      }
    }
    table.print(out(), "  ");
  }

  private static void addRow(TextTable table, String from, String to, Bin bin, Bin all) {
    double share = (double) bin.count() / all.count();
    table.row(
        from,
        to,
        bin.count(),
        TextTable.decimal(100 * share, 1) + "%",
        TextTable.decimal(100.0 * bin.bytes() / Math.max(1, all.bytes()), 1) + "%",
        "#".repeat((int) Math.round(share * BAR_COLUMNS)));
  }

  private static String value(Measure measure, long value) {
    return measure.unit() == Measure.Unit.BYTES ? Sizes.format(value) : TextTable.count(value);
  }
}
