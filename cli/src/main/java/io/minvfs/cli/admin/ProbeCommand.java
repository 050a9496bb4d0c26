package io.minvfs.cli.admin;

import com.google.gson.JsonObject;
import io.minvfs.board.device.Buses;
import io.minvfs.board.device.ClockSearch;
import io.minvfs.board.device.Probe;
import io.minvfs.board.file.BoardFile;
import io.minvfs.board.file.BoardSpec;
import io.minvfs.cli.command.Subcommand;
import io.minvfs.cli.console.ExitStatus;
import io.minvfs.cli.console.Failure;
import io.minvfs.cli.console.Json;
import io.minvfs.cli.console.TextTable;
import io.minvfs.hal.NandGeometry;
import io.minvfs.hal.linux.SpiDevice;
import io.minvfs.text.Sizes;
import java.io.IOException;
import java.util.List;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** {@code minvfs probe}. What was found goes to standard output, even when there is a problem. */
@Command(
    name = "probe",
    description = "Identify the chips and test their wires, leaving their contents alone.")
public final class ProbeCommand extends Subcommand {
  private static final int MOST_LISTED_BLOCKS = 40;

  /** The makers promise at most 20 bad blocks in 1,024. */
  private static final double MOST_BAD_SHARE = 20 / 1024.0;

  @Option(
      names = "--find-clock",
      description = "Also find the fastest clock at which each chip's wires are reliable.")
  boolean findClock;

  @Override
  protected int run() throws IOException {
    BoardSpec board = BoardFile.load(boardName());
    Probe.Report report = Probe.run(board, Buses.real(), imageDirectory());
    ClockSearch.Result fastest = findClock ? ClockSearch.run(board, Buses.real()) : null;
    if (json()) {
      JsonObject result = Json.of(report);
      if (fastest != null) {
        result.add("fastestClock", Json.of(fastest));
      }
      printJson(result);
    } else {
      if (report.nvram() != null) {
        print(report.nvram());
      }
      if (report.nand() != null) {
        print(report.nand());
      }
      if (fastest != null && !board.isSimulated()) {
        out().println("Fastest reliable clock:");
        printFastest("NVRAM", board.nvram().device(), fastest.nvramHz());
        printFastest("NAND", board.nand().device(), fastest.nandHz());
      }
      if (report.problems().isEmpty()) {
        out()
            .println(
                board.isSimulated()
                    ? "Board "
                        + board.name()
                        + " is simulated. To probe wired chips, give --board pi or a board file."
                    : "The chips and their wires are fine.");
      }
    }
    if (!report.problems().isEmpty()) {
      throw new Failure(String.join("\n", report.problems()));
    }
    return ExitStatus.DONE;
  }

  private void print(Probe.NvramFacts nvram) {
    printHeading("NVRAM", nvram.chip(), nvram.device(), nvram.id(), nvram.clockHz());
    Integer measured = nvram.measuredSize();
    printFact(
        "size",
        Sizes.format(nvram.size())
            + (measured == null ? "" : " (measured: " + Sizes.format(measured) + ")"));
    if (nvram.clockHz() != null) {
      printFact(
          "write protection",
          nvram.protectedBytes() == 0
              ? "none"
              : "the top "
                  + Sizes.format(nvram.protectedBytes())
                  + ", which the first write lifts");
    }
    printReadBack(nvram.readBackPassed());
  }

  private void print(Probe.NandFacts nand) {
    printHeading("NAND", nand.chip(), nand.device(), nand.id(), nand.clockHz());
    NandGeometry shape = nand.geometry();
    printFact(
        "size",
        "%s (%s blocks of %d pages of %s)"
            .formatted(
                Sizes.format(nand.size()),
                TextTable.count(shape.blocks()),
                shape.pagesPerBlock(),
                Sizes.format(shape.pageSize())));
    List<Integer> bad = nand.badBlocks();
    if (bad != null) {
      printFact("factory bad blocks", describe(bad));
      if (bad.size() > shape.blocks() * MOST_BAD_SHARE) {
        printFact(
            "",
            "more than a new chip may have: it is substandard, or another system overwrote markers");
      }
    }
    if (nand.clockHz() != null) {
      printFact("write protection", "none (the power-on lock opened)");
    }
    printReadBack(nand.readBackPassed());
  }

  private void printFastest(String kind, @Nullable SpiDevice device, @Nullable Integer clockHz) {
    String none = device == null ? "not on SPI" : "none: it fails even at the slowest";
    printFact(kind, clockHz == null ? none : "clock_hz = " + clockHz);
  }

  private static String describe(List<Integer> blocks) {
    if (blocks.isEmpty()) {
      return "none";
    }
    String end = blocks.size() > MOST_LISTED_BLOCKS ? " ...)" : ")";
    return blocks.stream()
        .limit(MOST_LISTED_BLOCKS)
        .map(String::valueOf)
        .collect(Collectors.joining(" ", blocks.size() + " (", end));
  }

  private void printHeading(
      String kind, String chip, String device, @Nullable String id, @Nullable Integer clockHz) {
    out().println(kind + ": " + chip + (device.equals(Probe.SIMULATED) ? ", " : " on ") + device);
    if (clockHz != null) {
      printFact("ID", id == null ? "none" : id);
      printFact("clock", TextTable.count(clockHz) + " Hz");
    }
  }

  private void printReadBack(@Nullable Boolean passed) {
    if (passed != null) {
      printFact("read-back test", passed ? "passed" : "FAILED");
    }
  }

  private void printFact(String label, String value) {
    out().printf("  %-20s%s%n", label, value);
  }
}
