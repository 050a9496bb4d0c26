package io.minvfs.cli.admin;

import com.google.gson.JsonObject;
import io.minvfs.Layout;
import io.minvfs.cli.command.VolumeCommand;
import io.minvfs.cli.console.Json;
import io.minvfs.cli.console.TextTable;
import io.minvfs.hal.NandGeometry;
import io.minvfs.model.NvramBreakdown;
import io.minvfs.text.Sizes;
import io.minvfs.volume.Space;
import io.minvfs.volume.Usage;
import io.minvfs.volume.Volume;
import java.io.IOException;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** {@code minvfs df}. */
@Command(name = "df", description = "Show the use of both chips, their wear and bad blocks.")
public final class DfCommand extends VolumeCommand {
  @Option(
      names = {"-h", "--human-readable"},
      description = "Show every size in KiB or MiB, those of the structures too.")
  boolean humanSizes;

  @Option(
      names = {"-i", "--inodes"},
      description = "Show only how many files there are, and how many more fit.")
  boolean countFiles;

  public DfCommand() {
    super(false);
  }

  @Override
  protected void run(Volume volume) throws IOException {
    if (json()) {
      printJson(toJson(volume, volume.usage()));
    } else if (countFiles) {
      printFiles(volume.space());
    } else {
      Usage usage = volume.usage();
      printChips(usage.space());
      out().println();
      printStructures(volume.layout(), usage);
      out().println();
      printSummary(volume, usage);
    }
  }

  private static JsonObject toJson(Volume volume, Usage usage) {
    JsonObject result = Json.of(usage.space());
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
    addChip(chips, "NVRAM", space.nvramTotal(), space.nvramUsed());
    addChip(chips, "NAND", space.nandTotal(), space.nandUsed());
    chips.print(out());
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

  private static void addChip(TextTable chips, String name, long total, long used) {
    String free = Sizes.format(Math.max(total - used, 0));
    chips.row(name, Sizes.format(total), Sizes.format(used), free, share(used, total));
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

  private void printSummary(Volume volume, Usage usage) {
    NandGeometry chip = volume.geometry();
    out().printf("layout  %s%n", Json.name(volume.layout()));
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
