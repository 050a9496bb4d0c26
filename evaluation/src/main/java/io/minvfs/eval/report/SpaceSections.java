package io.minvfs.eval.report;

import static io.minvfs.eval.chart.Markup.number;

import io.minvfs.Layout;
import io.minvfs.eval.bench.Contender;
import io.minvfs.eval.chart.Axis;
import io.minvfs.eval.chart.CsvTable;
import io.minvfs.eval.chart.LineChart;
import io.minvfs.eval.chart.Series;
import io.minvfs.eval.validate.Row;
import io.minvfs.eval.validate.Table2;
import io.minvfs.eval.validate.Validation;
import io.minvfs.hal.NandGeometry;
import io.minvfs.model.SpaceModel;
import io.minvfs.text.Sizes;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.function.Function;

/** The sections on NVRAM: the paper's Table 2, the model's accuracy, and its Figures 4 and 5. */
final class SpaceSections {
  private static final long GIB = 1L << 30;
  private static final int SMALL_FILE = 512;
  private static final int NAME_BYTES = 12;

  /** A kind of file in Figure 4, and the KiB that the paper gives for 1 GiB of it. */
  private record Content(String name, long fileSize, int publishedKib) {}

  private static final Content ONE_FILE = new Content("one file", GIB, 9_987);
  private static final Content SONGS = new Content("4 MiB songs", 4 << 20, 10_022);
  private static final Content PHOTOS = new Content("330 KiB photos", 330 << 10, 10_584);

  private final Page page;
  private final Validation validation;

  SpaceSections(Page page, Validation validation) {
    this.page = page;
    this.validation = validation;
  }

  void write() {
    table2();
    modelAgainstMeasured();
    againstCapacity();
    againstSmallFiles();
  }

  private void table2() {
    page.section("table-2", "NVRAM for 32 MiB of NAND: the paper's Table 2");
    page.paragraph(
        "Each cell is a volume on which that many files of that size were stored. Its NVRAM was"
            + " then measured by walking the heap. The first table counts the structures that the"
            + " paper counts, and leaves out the header, the journal and the spare blocks' records.");
    grid(
        "The paper layout, KiB: measured (published)",
        row -> kib(row) + "\n(" + number(row.publishedKib().orElseThrow()) + ")");
    page.paragraph(
        "The second compares the two layouts on equal terms: the smallest NVRAM that holds all the"
            + " metadata of the cell's files, with everything included. It comes from the model,"
            + " which the next section checks. Their use of one large NVRAM would be no fair measure,"
            + " since the compact layout spreads out where there is room.");
    grid(
        "The smallest NVRAM that holds it all, KiB: compact (paper)",
        row -> smallestKib(row, Layout.COMPACT) + "\n(" + smallestKib(row, Layout.PAPER) + ")");
    CsvTable all =
        new CsvTable(
            "layout",
            "sample",
            "fileSize",
            "files",
            "modelBytes",
            "measuredBytes",
            "extraBytes",
            "publishedKib");
    for (Row row : validation.rows()) {
      all.add(
          name(row.layout()),
          row.sample().name(),
          row.fileSize(),
          row.files(),
          row.modelBytes(),
          row.measuredBytes(),
          row.extraBytes(),
          row.publishedKib().isPresent() ? row.publishedKib().getAsInt() : "");
    }
    page.csv("validation", all);
  }

  private void grid(String caption, Function<Row, String> cell) {
    List<Row> cells =
        rows(Layout.PAPER).stream().filter(row -> Table2.cells().contains(row.sample())).toList();
    List<String> header = new ArrayList<>(List.of("size \\ files"));
    List<Long> counts = cells.stream().map(Row::files).distinct().sorted().toList();
    counts.forEach(count -> header.add(number(count)));
    List<List<String>> lines = new ArrayList<>();
    for (long size : cells.stream().map(Row::fileSize).distinct().sorted().toList()) {
      List<String> line = new ArrayList<>(List.of(Sizes.format(size)));
      for (long count : counts) {
        line.add(
            cells.stream()
                .filter(row -> row.fileSize() == size && row.files() == count)
                .map(cell)
                .findFirst()
                .orElse(""));
      }
      lines.add(line);
    }
    page.table(caption, header, lines);
  }

  private void modelAgainstMeasured() {
    page.section("model", "Model against measured");
    LineChart chart =
        new LineChart(
                "NVRAM, model against measured",
                Axis.logarithmic("Model, KiB"),
                Axis.logarithmic("Measured, KiB"))
            .note(
                "The cells of Table 2, and mixes of sizes. A ring on the line is a true prediction.");
    Series equal = Series.dashed("measured = model");
    for (Layout layout : List.of(Layout.PAPER, Layout.COMPACT)) {
      Series rings = Series.rings(Names.of(Contender.minvfs(layout)));
      long exact = 0;
      double worst = 0;
      for (Row row : rows(layout)) {
        rings.add(row.modelBytes() / 1024.0, (row.measuredBytes() - row.extraBytes()) / 1024.0);
        exact += row.difference() == 0 ? 1 : 0;
        worst = Math.max(worst, Math.abs(100.0 * row.difference() / row.measuredBytes()));
      }
      chart.add(rings, Names.colour(Contender.minvfs(layout)));
      page.paragraph(
          String.format(
              Locale.ROOT,
              "The %s layout: %d of %d volumes match the model to the byte%s.",
              name(layout),
              exact,
              rows(layout).size(),
              worst == 0 ? "" : ", and the largest difference is " + number(worst) + "%"));
    }
    List<Long> predicted = validation.rows().stream().map(Row::modelBytes).sorted().toList();
    for (long bytes : List.of(predicted.get(0), predicted.get(predicted.size() - 1))) {
      equal.add(bytes / 1024.0, bytes / 1024.0);
    }
    page.chart("model-against-measured", chart.add(equal, Names.PUBLISHED_COLOUR));
  }

  private void againstCapacity() {
    page.section("capacity", "NVRAM against NAND capacity: the paper's Figure 4");
    page.paragraph(
        "From the models, for a full NAND of 512-byte pages. The paper layout is given as the"
            + " paper counts it. The compact layout is given as the smallest NVRAM that holds all its metadata,"
            + " with everything included and each file written in one piece. With less, it overflows.");
    LineChart chart =
        new LineChart("NVRAM for a full NAND", Axis.sizes("NAND capacity"), Axis.sizes("NVRAM"));
    List<Content> contents = List.of(new Content("512 B files", SMALL_FILE, 0), PHOTOS, SONGS);
    for (Layout layout : List.of(Layout.PAPER, Layout.COMPACT)) {
      for (Content content : contents) {
        Series series = series(layout, content.name());
        for (long capacity = 4 << 20; capacity <= 8 * GIB; capacity *= 2) {
          series.add((double) capacity, (double) nvram(layout, capacity, content.fileSize(), 0));
        }
        chart.add(series, contents.indexOf(content));
      }
    }
    Series published = Series.rings("published");
    List<List<String>> rows = new ArrayList<>();
    for (Content content : List.of(ONE_FILE, SONGS, PHOTOS)) {
      published.add((double) GIB, content.publishedKib() * 1024.0);
      rows.add(
          List.of(
              content.name(),
              number(content.publishedKib()),
              number(nvram(Layout.PAPER, GIB, content.fileSize(), 0) / 1024.0),
              number(nvram(Layout.COMPACT, GIB, content.fileSize(), 0) / 1024.0)));
    }
    chart.note(
        "In the paper layout, photos and songs need nearly the same, so their lines overlap.");
    page.chart("nvram-against-capacity", chart.add(published, Names.PUBLISHED_COLOUR));
    page.table(
        "KiB of NVRAM for 1 GiB of NAND",
        List.of("content", "published", "paper layout", "compact layout"),
        rows);
    page.paragraph(
        "The paper lets the number of photos be a fraction; here they are whole. The compact figures"
            + " include the room that a size hint claims while the largest file is written.");
  }

  private void againstSmallFiles() {
    page.section("small-files", "NVRAM against the share of small files: the paper's Figure 5");
    page.paragraph(
        "From the models as above, for 1 GiB of NAND. Part of it holds 512-byte files, and the rest"
            + " songs or photos. Each small file costs its own records, so a few percent of them"
            + " outweigh all the rest.");
    LineChart chart =
        new LineChart(
                "NVRAM for 1 GiB with some small files",
                Axis.linear("Share of the NAND in 512-byte files, %"),
                Axis.logarithmic("NVRAM, KiB"))
            .note("With any small files at all, the lines of photos and songs overlap.");
    Series published = Series.rings("published");
    for (Layout layout : List.of(Layout.PAPER, Layout.COMPACT)) {
      for (Content content : List.of(PHOTOS, SONGS)) {
        Series series = series(layout, content.name());
        for (int percent : List.of(0, 1, 2, 5, 10, 20, 30, 40, 50, 60, 70, 80, 90, 100)) {
          series.add(percent, nvram(layout, GIB, content.fileSize(), percent) / 1024.0);
        }
        chart.add(series, content.equals(PHOTOS) ? 1 : 2);
      }
    }
    published.add(0, PHOTOS.publishedKib()).add(0, SONGS.publishedKib());
    page.chart("nvram-against-small-files", chart.add(published, Names.PUBLISHED_COLOUR));
  }

  /** Returns the need of a full NAND with a share of small files and the rest of one size. */
  private static long nvram(Layout layout, long capacity, long fileSize, int smallPercent) {
    NandGeometry like = Table2.chip();
    long small = capacity * smallPercent / 100 / SMALL_FILE;
    SpaceModel model =
        new SpaceModel(layout, SpaceModel.chipFor(like.pageSize(), like.pagesPerBlock(), capacity))
            .addFiles(small, SMALL_FILE, NAME_BYTES)
            .addFiles((capacity - small * SMALL_FILE) / fileSize, fileSize, NAME_BYTES);
    long smallest = model.smallestNvram();
    return layout == Layout.PAPER ? model.on(smallest).paperTerms() : smallest;
  }

  private List<Row> rows(Layout layout) {
    return validation.rows().stream().filter(row -> row.layout() == layout).toList();
  }

  private static Series series(Layout layout, String content) {
    String name = name(layout) + ", " + content;
    return layout == Layout.PAPER ? Series.dashed(name) : Series.line(name);
  }

  private static String smallestKib(Row cell, Layout layout) {
    return number(Math.ceil(smallestNvram(cell, layout) / 1024.0));
  }

  /** Returns the least NVRAM that holds all the metadata of a cell of Table 2 in either layout. */
  static long smallestNvram(Row cell, Layout layout) {
    return new SpaceModel(layout, cell.chip())
        .addFiles(cell.files(), cell.fileSize(), NAME_BYTES)
        .smallestNvram();
  }

  private static String kib(Row row) {
    return number((double) Table2.toKib(row.measured().paperTerms()));
  }

  private static String name(Layout layout) {
    return layout.name().toLowerCase(Locale.ROOT);
  }
}
