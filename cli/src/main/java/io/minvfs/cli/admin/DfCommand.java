package io.minvfs.cli.admin;

import com.google.gson.JsonObject;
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

  public DfCommand() {
    super(false);
  }

  @Override
  protected void run(Volume volume) throws IOException {
    Usage usage = volume.usage();
    if (json()) {
      printJson(toJson(volume, usage));
      return;
    }
    printChips(usage.space());
    out().println();
    printStructures(usage);
    out().println();
    printSummary(volume, usage);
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

  private void printChips(Space space) {
    TextTable chips = new TextTable("chip", ">size", ">used", ">free", ">use");
    addChip(chips, "NVRAM", space.nvramTotal(), space.nvramUsed());
    addChip(chips, "NAND", space.nandTotal(), space.nandUsed());
    chips.print(out());
  }

  private static void addChip(TextTable chips, String name, long total, long used) {
    String share = TextTable.decimal(100.0 * used / Math.max(total, 1), 1) + "%";
    String free = Sizes.format(Math.max(total - used, 0));
    chips.row(name, Sizes.format(total), Sizes.format(used), free, share);
  }

  private void printStructures(Usage usage) {
    NvramBreakdown nvram = usage.nvram();
    TextTable table = new TextTable("NVRAM structure", humanSizes ? ">size" : ">bytes");
    table.row("header", size(nvram.header()));
    table.row("journal", size(nvram.journal()));
    table.row("heap manager", size(nvram.manager()));
    table.row("block-info", size(nvram.blockInfo()));
    table.row("block-info of spare blocks", size(nvram.spareBlockInfo()));
    table.row("inode table", size(nvram.inodeTable()));
    table.row("inodes and names", size(nvram.inodes()));
    table.row("file offsets", size(nvram.fileOffsets()));
    table.row("reserve", size(nvram.reserve()));
    table.row("used", size(usage.space().nvramUsed()));
    table.row("lent to the write buffer (counts as free)", size(usage.space().nvramLent()));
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
