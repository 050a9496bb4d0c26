package io.minvfs.cli.admin;

import com.google.gson.JsonObject;
import io.minvfs.Layout;
import io.minvfs.MountOptions;
import io.minvfs.board.Board;
import io.minvfs.cli.command.Subcommand;
import io.minvfs.cli.console.ExitStatus;
import io.minvfs.cli.console.Failure;
import io.minvfs.cli.console.Json;
import io.minvfs.cli.console.Progress;
import io.minvfs.cli.console.TextTable;
import io.minvfs.cli.status.Mounts;
import io.minvfs.hal.NandGeometry;
import io.minvfs.model.NvramBreakdown;
import io.minvfs.text.Sizes;
import io.minvfs.volume.Space;
import io.minvfs.volume.Usage;
import io.minvfs.volume.Volume;
import java.io.IOException;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code minvfs df}. */
@Command(name = "df", description = "Show the use of both chips, their wear and bad blocks.")
public final class DfCommand extends Subcommand {
  @Option(
      names = {"-h", "--human-readable"},
      description = "Show every size in KiB or MiB, those of the structures too.")
  boolean humanSizes;

  @Option(
      names = {"-i", "--inodes"},
      description = "Show only how many files there are, and how many more fit.")
  boolean countFiles;

  @Parameters(
      paramLabel = "DIR",
      arity = "0..1",
      description = "A directory on a mount. Without it, the board's volume is meant.")
  @Nullable String directory;

  @Override
  protected int run() throws IOException {
    if (directory != null) {
      printMount(figuresOfMount(directory));
      return ExitStatus.DONE;
    }
    MountOptions readOnly =
        MountOptions.defaults().withReadOnly(true).withNotices(console()::error);
    try (Board board = openBoard();
        Volume volume = Volume.mount(board.nvram(), board.nand(), readOnly)) {
      printVolume(volume);
    }
    return ExitStatus.DONE;
  }

  private void printVolume(Volume volume) throws IOException {
    if (json()) {
      printJson(toJson(volume, usageOf(volume)));
    } else if (countFiles) {
      printFiles(volume.space());
    } else {
      Usage usage = usageOf(volume);
      printChips(usage.space());
      printGain(usage);
      out().println();
      printStructures(volume.layout(), usage);
      out().println();
      printSummary(volume, usage);
    }
  }

  @SuppressWarnings("try") // The walk cannot tell how far it is, so the bar is never advanced.
  private Usage usageOf(Volume volume) throws IOException {
    try (Progress progress = progress("df", -1)) {
      return volume.usage();
    }
  }

  /** A mount gives its running totals only: a walk of its metadata would hold up its writers. */
  private void printMount(JsonObject status) {
    Space space = Json.toRecord(status, Space.class);
    if (json()) {
      JsonObject result = Json.of(space);
      Stream.of("formatVersion", "badBlocks", "meanErases", "mostErases")
          .forEach(key -> result.add(key, status.get(key)));
      printJson(result);
    } else if (countFiles) {
      printFiles(space);
    } else {
      printChips(space);
    }
  }

  private static JsonObject figuresOfMount(String directory) throws IOException {
    JsonObject status = Mounts.reportAt(directory, "df").asObject();
    if (!status.has("usable")) {
      throw new Failure("the mount cannot give its figures; 'minvfs status' says why");
    }
    return status;
  }

  private void printGain(Usage usage) {
    long used = usage.space().nandUsed();
    if (usage.fileBytes() > 0 && used > 0) {
      out()
          .printf(
              "The files hold %s of data: %s bytes for each byte of NAND used.%n",
              Sizes.format(usage.fileBytes()),
              TextTable.decimal(usage.fileBytes() / (double) used, 2));
    }
  }

  private static JsonObject toJson(Volume volume, Usage usage) throws IOException {
    JsonObject result = Json.of(usage.space());
    result.addProperty("fileBytes", usage.fileBytes());
    result.addProperty("formatVersion", volume.formatVersion());
    result.addProperty("layout", Json.name(volume.layout()));
    result.add("nvramByStructure", Json.of(usage.nvram()));
    result.add("geometry", Json.of(volume.geometry()));
    result.addProperty("badBlocks", usage.badBlocks());
    result.addProperty("leastErases", usage.leastErases());
    result.addProperty("meanErases", usage.meanErases());
    result.addProperty("mostErases", usage.mostErases());
    return result;
  }

  private void printFiles(Space space) {
    long total = space.files() + space.freeFiles();
    TextTable files = new TextTable(">inodes", ">used", ">free", ">use");
    files.row(total, space.files(), space.freeFiles(), share(space.files(), total));
    files.print(out());
  }

  private void printChips(Space space) {
    TextTable chips = new TextTable("chip", ">size", ">used", ">free", ">use");
    addChip(
        chips,
        "NVRAM",
        space.nvramTotal(),
        space.nvramUsed(),
        space.nvramTotal() - space.nvramUsed());
    addChip(chips, "NAND", space.nandTotal(), space.nandUsed(), space.usable());
    chips.print(out());
    if (space.usable() < space.nandTotal() - space.nandUsed()) {
      out()
          .println(
              "More of the NAND is unused, but the NVRAM has no room to say where data lies in it.");
    }
    if (space.overflowBytes() > 0) {
      out()
          .printf(
              "%s of metadata overflows to the NAND. Only the NAND limits what can be written.%n",
              Sizes.format(space.overflowBytes()));
    }
  }

  private static String share(long used, long total) {
    return TextTable.decimal(100.0 * used / Math.max(total, 1), 1) + "%";
  }

  private static void addChip(TextTable chips, String name, long total, long used, long free) {
    chips.row(
        name, Sizes.format(total), Sizes.format(used), Sizes.format(free), share(used, total));
  }

  private void printStructures(Layout layout, Usage usage) {
    NvramBreakdown nvram = usage.nvram();
    TextTable table = new TextTable("metadata", humanSizes ? ">size" : ">bytes");
    table.row("header", size(nvram.header()));
    table.row("journal", size(nvram.journal()));
    table.row("heap manager", size(nvram.manager()));
    table.row("block-info", size(nvram.blockInfo()));
    table.row("block-info of spare blocks", size(nvram.spareBlockInfo()));
    table.row(layout == Layout.PAPER ? "inode table" : "name index", size(nvram.inodeTable()));
    table.row("inodes and names", size(nvram.inodes()));
    table.row("file offsets", size(nvram.fileOffsets()));
    table.row("reserve", size(nvram.reserve()));
    table.row("  total", size(nvram.total()));
    table.row("lent to the write buffer, until needed", size(usage.space().nvramLent()));
    if (layout != Layout.PAPER) {
      table.row("overflow of both, on the NAND", size(usage.space().overflowBytes()));
    }
    table.print(out());
  }

  private Object size(long bytes) {
    return humanSizes ? Sizes.format(bytes) : bytes;
  }

  private void printSummary(Volume volume, Usage usage) throws IOException {
    NandGeometry chip = volume.geometry();
    out()
        .printf(
            "layout  %s, format version %d%n", Json.name(volume.layout()), volume.formatVersion());
    out()
        .printf(
            "files   %,d with the directories; room for about %,d more empty ones%n",
            usage.space().files(), usage.space().freeFiles());
    out()
        .printf(
            "blocks  %,d of %s, %,d bad%n",
            chip.blocks(), Sizes.format(chip.blockSize()), usage.badBlocks());
    out()
        .printf(
            "erases  least %,d, mean %,.1f, most %,d%n",
            usage.leastErases(), usage.meanErases(), usage.mostErases());
  }
}
