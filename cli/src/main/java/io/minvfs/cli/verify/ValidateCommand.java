package io.minvfs.cli.verify;

import com.google.gson.JsonArray;
import com.google.gson.JsonObject;
import io.minvfs.Layout;
import io.minvfs.board.Board;
import io.minvfs.board.file.BoardFile;
import io.minvfs.cli.command.ScratchOption;
import io.minvfs.cli.command.SizeConverter;
import io.minvfs.cli.command.Subcommand;
import io.minvfs.cli.console.ExitStatus;
import io.minvfs.cli.console.Failure;
import io.minvfs.cli.console.Json;
import io.minvfs.cli.console.Progress;
import io.minvfs.cli.console.TextTable;
import io.minvfs.eval.validate.Row;
import io.minvfs.eval.validate.Sample;
import io.minvfs.eval.validate.Table2;
import io.minvfs.eval.validate.Validation;
import io.minvfs.model.NvramBreakdown;
import io.minvfs.text.Printable;
import io.minvfs.text.Sizes;
import java.io.IOException;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** {@code minvfs validate}. */
@Command(
    name = "validate",
    description = {
      "Check the space model against real volumes.",
      "Stores the files of each cell of the paper's Table 2, and mixes of sizes, and measures the"
          + " metadata. It runs on the paper's board, and checks the overflow on sim-small; with --board, it runs what fits there."
    })
public final class ValidateCommand extends Subcommand {
  @Option(names = "--layout", paramLabel = "compact|paper", description = "Default: both.")
  @Nullable Layout layout;

  @Option(
      names = "--up-to",
      paramLabel = "SIZE",
      converter = SizeConverter.class,
      description = "Run only the cells and mixes with at most this much data.")
  long mostBytes = Long.MAX_VALUE;

  @Mixin final ScratchOption scratch = new ScratchOption();

  @Override
  protected int run() throws IOException {
    List<Layout> layouts = layout == null ? List.of(Layout.PAPER, Layout.COMPACT) : List.of(layout);
    List<Sample> samples =
        Stream.concat(Table2.cells().stream(), Sample.mixes().stream())
            .filter(sample -> sample.bytes() <= mostBytes)
            .toList();
    if (samples.isEmpty()) {
      throw wrongUsage("--up-to leaves nothing to run; the smallest cell has 512 bytes");
    }
    boolean chosen = options.board != null || !BoardFile.load(boardName()).isSimulated();
    // Table 2 is defined on the paper's chips, whose NVRAM is too large for anything to overflow.
    String boardName = chosen ? boardName() : Validation.PAPER_BOARD;
    List<Sample> overflowing =
        chosen || layout == Layout.PAPER
            ? List.of()
            : Sample.overflowing().stream().filter(sample -> sample.bytes() <= mostBytes).toList();
    Validation result;
    Validation onSmall;
    try (Board board = scratch.open(boardName);
        Progress progress =
            progress("validate", (long) layouts.size() * samples.size() + overflowing.size())) {
      result =
          Validation.run(
              board.nvram(), board.nand(), layouts, samples, done -> progress.advance(1));
      onSmall = Validation.inOverflow(overflowing, done -> progress.advance(1));
    }
    if (json()) {
      printJson(toJson(boardName, result, onSmall));
    } else {
      for (Layout each : layouts) {
        print(each, boardName, result);
      }
      printOverflow(boardName, result);
      printOverflow(Validation.SMALL_BOARD, onSmall);
    }
    requireAgreement(result.and(onSmall));
    return ExitStatus.DONE;
  }

  static void requireAgreement(Validation result) throws Failure {
    if (result.rows().isEmpty()) {
      throw new Failure("no cell fits this board. Run 'minvfs validate --board paper'.");
    }
    List<Row> wrong = result.disagreements();
    if (!wrong.isEmpty()) {
      throw new Failure(
          "the model and the volume disagree in %d of %d rows, first for %s in the %s layout.\n"
                  .formatted(
                      wrong.size(),
                      result.rows().size(),
                      wrong.get(0).sample().name(),
                      Json.name(wrong.get(0).layout()))
              + "'minvfs validate --json' shows which structure differs; please report it.");
    }
  }

  private static JsonObject toJson(String boardName, Validation result, Validation onSmall) {
    JsonArray cells = new JsonArray();
    JsonArray mixes = new JsonArray();
    for (Row row : result.rows()) {
      (isMix(row.sample()) ? mixes : cells).add(toJson(row));
    }
    JsonArray skipped = new JsonArray();
    for (Validation.Skipped left : result.skipped()) {
      JsonObject entry = identify(left.layout(), left.sample());
      entry.addProperty("reason", left.reason());
      skipped.add(entry);
    }
    JsonObject json = new JsonObject();
    json.addProperty("board", boardName);
    json.add("rows", cells);
    json.add("mixes", mixes);
    json.add("skipped", skipped);
    json.add(
        "overflowMixes", Json.array(onSmall.rows().stream().map(ValidateCommand::toJson).toList()));
    json.addProperty("disagreements", result.and(onSmall).disagreements().size());
    return json;
  }

  private static JsonObject toJson(Row row) {
    JsonObject json = identify(row.layout(), row.sample());
    json.addProperty("modelBytes", row.modelBytes());
    json.addProperty("measuredBytes", row.measuredBytes());
    json.addProperty("extraBytes", row.extraBytes());
    row.publishedKib().ifPresent(kib -> json.addProperty("publishedKiB", kib));
    json.addProperty("modelOverflowBytes", row.predicted().overflowBytes());
    json.addProperty("overflowBytes", row.found().overflowBytes());
    json.addProperty("modelOverflowNandBytes", row.predicted().overflowNandBytes());
    json.addProperty("overflowNandBytes", row.found().overflowNandBytes());
    json.addProperty("agrees", row.agrees());
    json.add("model", Json.of(row.model()));
    json.add("measured", Json.of(row.measured()));
    return json;
  }

  private static JsonObject identify(Layout layout, Sample sample) {
    JsonObject json = new JsonObject();
    json.addProperty("layout", Json.name(layout));
    if (isMix(sample)) {
      json.addProperty("mix", sample.name());
    } else {
      json.addProperty("fileSize", sample.groups().get(0).size());
    }
    json.addProperty("files", sample.files());
    return json;
  }

  private void print(Layout shown, String boardName, Validation result) {
    List<Row> rows = result.rows().stream().filter(row -> row.layout() == shown).toList();
    out()
        .printf(
            "Bytes of metadata in the %s layout, on the board %s%n%n",
            Json.name(shown), Printable.quote(boardName));
    if (!rows.isEmpty()) {
      table(rows).print(out());
      out().println();
      printVerdict(shown, rows);
    }
    for (Validation.Skipped left : result.skipped()) {
      if (left.layout() == shown) {
        out().println("Skipped " + left.sample().name() + ": it " + left.reason() + ".");
      }
    }
    out().println();
  }

  private void printOverflow(String boardName, Validation result) {
    List<Row> rows = result.rows().stream().filter(Row::overflows).toList();
    if (rows.isEmpty()) {
      return;
    }
    out()
        .printf(
            "Bytes of overflow, and of the NAND that it takes, on the board %s%n%n",
            Printable.quote(boardName));
    TextTable table =
        new TextTable(
            "file size", ">files", ">model", ">measured", ">NAND, model", ">NAND, measured", "");
    for (Row row : rows) {
      table.row(
          label(row),
          row.files(),
          row.predicted().overflowBytes(),
          row.found().overflowBytes(),
          row.predicted().overflowNandBytes(),
          row.found().overflowNandBytes(),
          row.agrees() ? "" : "WRONG");
    }
    table.print(out());
    out()
        .printf(
            "%n%d of %d rows agree, with the overflow off by at most %.0f%% of the metadata.%n%n",
            rows.stream().filter(Row::agrees).count(), rows.size(), 100 * Row.OVERFLOW_TOLERANCE);
  }

  /** Lays out rows of one layout. */
  static TextTable table(List<Row> rows) {
    boolean published = rows.stream().anyMatch(row -> row.publishedKib().isPresent());
    TextTable table =
        new TextTable(
            "file size",
            ">files",
            ">model",
            ">measured",
            ">extra",
            ">off by",
            ">KiB",
            published ? ">published" : "",
            "");
    for (Row row : rows) {
      table.row(
          label(row),
          row.files(),
          row.modelBytes(),
          row.measuredBytes(),
          row.extraBytes(),
          row.difference(),
          Table2.toKib(row.measuredBytes() - row.extraBytes()),
          row.publishedKib().isPresent() ? TextTable.count(row.publishedKib().getAsInt()) : "",
          row.agrees() ? "" : "WRONG");
    }
    return table;
  }

  private void printVerdict(Layout shown, List<Row> rows) {
    long agreeing = rows.stream().filter(Row::agrees).count();
    if (shown == Layout.PAPER) {
      NvramBreakdown use = rows.get(0).measured();
      out().printf("%d of %d rows are exact: measured - extra = model.%n", agreeing, rows.size());
      out()
          .printf(
              "Extra is what the paper lacks: header %,d, journal %,d, spare blocks %,d, reserve %,d.%n",
              use.header(), use.journal(), use.spareBlockInfo(), use.reserve());
    } else {
      double worst =
          rows.stream()
              .mapToDouble(row -> Math.abs((double) row.difference()) / row.measuredBytes())
              .max()
              .orElseThrow();
      out()
          .printf(
              "%d of %d rows are within %.0f%%; the worst is off by %.2f%%.%n",
              agreeing, rows.size(), 100 * Row.COMPACT_TOLERANCE, 100 * worst);
    }
  }

  private static boolean isMix(Sample sample) {
    return sample.groups().size() > 1;
  }

  private static String label(Row row) {
    return isMix(row.sample()) ? row.sample().name() : Sizes.format(row.fileSize());
  }
}
