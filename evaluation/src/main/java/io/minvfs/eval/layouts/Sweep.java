package io.minvfs.eval.layouts;

import io.minvfs.eval.chart.Axis;
import io.minvfs.eval.chart.CsvTable;
import io.minvfs.eval.chart.LineChart;
import io.minvfs.eval.chart.Series;
import io.minvfs.eval.layouts.DesignComparison.Row;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.ToDoubleFunction;

/** The designs that have one block size, at each power of two from 32 bytes to 64 KiB. */
public final class Sweep {
  private final List<Row> rows = new ArrayList<>();

  /** A design is left out at the sizes at which it cannot reach far enough. */
  public Sweep(DesignComparison comparison) {
    for (long blockSize = 32; blockSize <= 64 << 10; blockSize *= 2) {
      if (comparison.inodeReaches(blockSize)) {
        rows.add(comparison.inode(blockSize));
      }
      rows.add(comparison.linkedList(blockSize));
      comparison.ffs(blockSize).ifPresent(rows::add);
      rows.add(comparison.hermes(blockSize));
    }
  }

  /** Writes {@code sweep.csv}, {@code space.svg} and {@code accesses.svg}. */
  public void writeTo(Path directory) throws IOException {
    CsvTable table =
        new CsvTable(
            "design", "blockSize", "spaceBytes", "metadataBytesPerFile", "averageAccesses");
    for (Row row : rows) {
      table.add(
          name(row.design()),
          row.blockSize(),
          row.spaceBytes(),
          row.metadataPerFile(),
          row.averageAccesses());
    }
    LineChart space = chart("Space against block size", Axis.sizes("Space used"), Row::spaceBytes);
    LineChart accesses =
        chart(
            "Accesses against block size",
            Axis.logarithmic("Blocks touched for a byte"),
            Row::averageAccesses);
    Files.createDirectories(directory);
    Files.writeString(directory.resolve("sweep.csv"), table.csv());
    Files.writeString(directory.resolve("space.svg"), space.svg());
    Files.writeString(directory.resolve("accesses.svg"), accesses.svg());
  }

  private LineChart chart(String title, Axis y, ToDoubleFunction<Row> value) {
    Map<Design, Series> lines = new EnumMap<>(Design.class);
    for (Row row : rows) {
      lines
          .computeIfAbsent(row.design(), Sweep::series)
          .add((double) row.blockSize(), value.applyAsDouble(row));
    }
    LineChart chart = new LineChart(title, Axis.sizes("Block size"), y);
    lines.values().forEach(chart::add);
    return chart;
  }

  /** FFS and HeRMES often lie on top of the other two, which then show through the dashes. */
  private static Series series(Design design) {
    boolean onTop = design == Design.FFS || design == Design.HERMES;
    return onTop ? Series.dashed(name(design)) : Series.line(name(design));
  }

  private static String name(Design design) {
    return design.name().toLowerCase(Locale.ROOT).replace('_', '-');
  }
}
