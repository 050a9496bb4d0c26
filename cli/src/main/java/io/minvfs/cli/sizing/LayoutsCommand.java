package io.minvfs.cli.sizing;

import com.google.gson.JsonArray;
import com.google.gson.JsonObject;
import io.minvfs.Layout;
import io.minvfs.board.file.BoardSpec;
import io.minvfs.cli.command.Outputs;
import io.minvfs.cli.command.SizeConverter;
import io.minvfs.cli.console.ExitStatus;
import io.minvfs.cli.console.Json;
import io.minvfs.cli.console.TextTable;
import io.minvfs.eval.layouts.Design;
import io.minvfs.eval.layouts.DesignComparison;
import io.minvfs.eval.layouts.DesignComparison.Row;
import io.minvfs.eval.layouts.Sweep;
import io.minvfs.eval.layouts.Timings;
import io.minvfs.eval.plan.FileSet;
import io.minvfs.hal.NandGeometry;
import io.minvfs.model.SpaceModel;
import io.minvfs.text.Sizes;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** {@code minvfs layouts}. */
@Command(name = "layouts", description = "Compare what the same files cost in other designs.")
public final class LayoutsCommand extends SizingCommand {
  private static final String COLUMNS_EXPLAINED =
      """
        block            the unit in which the design stores data
        space            what the files take, data and metadata together
        metadata a file  the mean bytes that say where one file's data is
        in a full ...    all the metadata of a disk of that size, filled with such files
        accesses a byte  the mean blocks of disk or flash read to reach a byte; 1 is the least
        -                not published for this design
      """;

  private static final String TIMES_EXPLAINED =
      """
        HeRMES speed-up   how many times faster a system runs with its metadata in MRAM
        MEMFiS reads all  the time to read these files: with one seek, and with one for each 4 KiB
      """;

  @Option(
      names = "--block-size",
      paramLabel = "N",
      converter = SizeConverter.class,
      description = "For inode, linked-list, ffs and hermes. Default: both 1K and 4K.")
  @Nullable Long blockSize;

  @Option(
      names = "--pointer-size",
      paramLabel = "N",
      converter = SizeConverter.class,
      description = "For inode and linked-list. Default: 4.")
  long pointerSize = 4;

  @Option(
      names = "--max-file-size",
      paramLabel = "N",
      converter = SizeConverter.class,
      description = "What an inode must reach. Default: 100000000, or the largest file if more.")
  @Nullable Long maxFileSize;

  @Option(
      names = "--disk-size",
      paramLabel = "SIZE",
      converter = SizeConverter.class,
      description = "Give the metadata of a disk this large, once full. Default: the NAND's size.")
  @Nullable Long diskSize;

  @Option(names = "--layout", paramLabel = "L", description = "For minvfs: compact or paper.")
  Layout layout = Layout.COMPACT;

  @Option(
      names = "--sweep",
      paramLabel = "DIR",
      description = "Write a sweep over block sizes there, as CSV and SVG charts.")
  @Nullable Path sweep;

  @Override
  protected int run(FileSet files, BoardSpec board, NandGeometry nand) throws IOException {
    OptionalLong largest =
        maxFileSize == null ? OptionalLong.empty() : OptionalLong.of(maxFileSize);
    DesignComparison comparison = new DesignComparison(files, pointerSize, largest);
    int nvram = board.nvram().part().size();
    List<String> notes = new ArrayList<>(files.notes());
    List<Row> rows = new ArrayList<>();
    for (long size : blockSize != null ? List.of(blockSize) : List.of(1024L, 4096L)) {
      rows.add(comparison.inode(size));
      rows.add(comparison.linkedList(size));
      comparison
          .ffs(size)
          .ifPresentOrElse(
              rows::add,
              () -> notes.add("With " + size + "-byte blocks, ffs cannot hold the largest file."));
      rows.add(comparison.hermes(size));
    }
    rows.add(comparison.memfis());
    rows.add(comparison.minvfs(layout, nand, nvram, nameBytes));
    rows.sort(Comparator.comparing(Row::design));
    if (sweep != null) {
      Outputs.requireDirectory(sweep);
      new Sweep(comparison).writeTo(sweep);
    }
    long disk = diskSize != null ? diskSize : SpaceModel.capacity(nand);
    Timings modelled = Timings.ofBoard(board.timing(), nvram, board.nand().part().geometry());
    if (json()) {
      JsonObject result = describe(files);
      result.add("notes", Json.array(notes));
      result.addProperty("maxFileSize", comparison.largestSize());
      result.addProperty("diskBytes", disk);
      result.add("rows", toJson(rows, disk));
      result.add("published", toJson(comparison, Timings.PUBLISHED));
      result.add("board", toJson(comparison, modelled));
      printJson(result);
    } else {
      out().println(summary(files));
      notes.forEach(out()::println);
      printRows(rows, disk);
      printTimes(comparison, board.name(), modelled);
    }
    return ExitStatus.DONE;
  }

  private static JsonArray toJson(List<Row> rows, long disk) {
    JsonArray array = new JsonArray();
    for (Row row : rows) {
      JsonObject json = new JsonObject();
      json.addProperty("design", Json.name(row.design()));
      json.addProperty("blockSize", row.blockSize());
      json.addProperty("spaceBytes", row.spaceBytes());
      json.addProperty("averageAccesses", row.averageAccesses());
      json.addProperty("metadataBytesPerFile", row.knowsMetadata() ? row.metadataPerFile() : null);
      OptionalLong onFull = row.metadataOnFull(disk);
      json.addProperty("metadataBytesOnFullDisk", onFull.isPresent() ? onFull.getAsLong() : null);
      array.add(json);
    }
    return array;
  }

  private static JsonObject toJson(DesignComparison comparison, Timings timings) {
    JsonObject json = new JsonObject();
    json.addProperty("hermesSpeedUp", timings.hermesSpeedUp());
    json.addProperty("memfisBestSeconds", comparison.memfisBestSeconds(timings));
    json.addProperty("memfisWorstSeconds", comparison.memfisWorstSeconds(timings));
    return json;
  }

  private void printRows(List<Row> rows, long disk) {
    TextTable table =
        new TextTable(
            "design",
            ">block",
            ">space, bytes",
            ">metadata a file",
            ">in a full " + Sizes.format(disk),
            ">accesses a byte");
    for (Row row : rows) {
      OptionalLong onFull = row.metadataOnFull(disk);
      table.row(
          row.design(),
          Sizes.format(row.blockSize()) + (row.design() == Design.MEMFIS ? " up" : ""),
          row.spaceBytes(),
          row.knowsMetadata() ? TextTable.decimal(row.metadataPerFile(), 1) : "-",
          onFull.isPresent() ? Sizes.format(onFull.getAsLong()) : "-",
          TextTable.decimal(row.averageAccesses(), 3));
    }
    out().println();
    table.print(out());
    out().println();
    out().print(COLUMNS_EXPLAINED);
  }

  private void printTimes(DesignComparison comparison, String board, Timings modelled) {
    TextTable table =
        new TextTable("timings", ">HeRMES speed-up", ">MEMFiS reads all, best", ">worst");
    addTimes(table, "published", comparison, Timings.PUBLISHED);
    addTimes(table, board + ", modelled", comparison, modelled);
    out().println();
    table.print(out());
    out().println();
    out().print(TIMES_EXPLAINED);
  }

  private static void addTimes(
      TextTable table, String name, DesignComparison comparison, Timings timings) {
    table.row(
        name,
        TextTable.decimal(timings.hermesSpeedUp(), 2),
        TextTable.decimal(comparison.memfisBestSeconds(timings), 3) + " s",
        TextTable.decimal(comparison.memfisWorstSeconds(timings), 3) + " s");
  }
}
