package io.minvfs.cli.verify;

import com.google.gson.JsonObject;
import io.minvfs.Layout;
import io.minvfs.board.Board;
import io.minvfs.cli.command.ScratchOption;
import io.minvfs.cli.command.Subcommand;
import io.minvfs.cli.console.ExitStatus;
import io.minvfs.cli.console.Failure;
import io.minvfs.cli.console.Json;
import io.minvfs.cli.console.Progress;
import io.minvfs.error.Errno;
import io.minvfs.error.VolumeException;
import io.minvfs.eval.torture.Chips;
import io.minvfs.eval.torture.Torture;
import io.minvfs.text.Printable;
import io.minvfs.volume.Volume;
import java.io.IOException;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** {@code minvfs torture}. */
@Command(
    name = "torture",
    description = {
      "Check random operations, power cuts and chip faults against a model.",
      "On real chips, whose power software cannot cut, a cut stops all traffic instead."
    })
public final class TortureCommand extends Subcommand {
  private static final int MOST_STEPS_SHOWN = 60;

  @Option(names = "--cuts", paramLabel = "N", description = "Power cuts to make. Default: 1000.")
  long cuts = 1000;

  @Option(names = "--seed", paramLabel = "S", description = "Decides the whole run. Default: 1.")
  long seed = 1;

  @Option(
      names = "--layout",
      paramLabel = "compact|paper",
      description = "Default: each that fits the board.")
  @Nullable Layout layout;

  @Mixin final ScratchOption scratch = new ScratchOption();

  @Override
  protected int run() throws IOException {
    if (cuts < 1) {
      throw wrongUsage("--cuts must be at least 1, not " + cuts);
    }
    boolean simulated;
    Torture.Result result;
    long started = System.nanoTime();
    try (Board board = scratch.open(boardName());
        Progress progress = progress("cuts", cuts)) {
      // A board too small for the layout is the user's mistake, not a broken guarantee.
      Volume.format(board.nvram(), board.nand(), layout == null ? Layout.COMPACT : layout);
      if (layout == null && !fitsPaper(board)) {
        layout = Layout.COMPACT;
      }
      simulated = board.isSimulated();
      Torture.Options run =
          new Torture.Options(cuts, seed, layout, done -> progress.update(done, cuts));
      result =
          simulated
              ? Torture.onSimulatedBoard(run, board.nvram().size(), board.nand().geometry())
              : Torture.onRealChips(run, new Chips(board.nvram(), board.nand()));
    }
    return report(result, simulated, (System.nanoTime() - started) / 1_000_000);
  }

  private static boolean fitsPaper(Board board) throws IOException {
    try {
      Volume.format(board.nvram(), board.nand(), Layout.PAPER);
      return true;
    } catch (VolumeException e) {
      if (e.errno() == Errno.EIO) {
        throw e;
      }
      return false;
    }
  }

  private int report(Torture.Result result, boolean simulated, long wallMillis) throws Failure {
    if (json()) {
      JsonObject json = Json.of(result);
      json.add("failed", json.get("failures"));
      json.addProperty("failures", result.failures().size());
      json.addProperty("seed", seed);
      json.addProperty("simulated", simulated);
      json.addProperty("wallMillis", wallMillis);
      printJson(json);
    } else {
      result.failures().forEach(this::print);
      printTotals(result, simulated, wallMillis);
    }
    if (result.failures().isEmpty()) {
      return ExitStatus.DONE;
    }
    Torture.Failure first = result.failures().get(0);
    throw new Failure(
        "a guarantee was broken. Please report it; this command replays it:\nminvfs torture"
            + (namedBoard() == null ? "" : " --board " + Printable.escape(boardName()))
            + (simulated ? "" : " --force")
            + (layout == null ? "" : " --layout " + Json.name(layout))
            + " --seed "
            + first.seed()
            + " --cuts "
            + first.cuts());
  }

  private void printTotals(Torture.Result result, boolean simulated, long wallMillis) {
    if (simulated) {
      out()
          .printf(
              "%,d power cuts, %,d of them inside a program or erase%n",
              result.cuts(), result.cutsInNand());
      out()
          .printf(
              "%,d other chip faults, %,d of which ruined metadata on the NAND%n",
              result.faults(), result.metadataRuined());
    } else {
      out().printf("%,d stops of all traffic, in place of power cuts%n", result.cuts());
      out().println("No fault was injected, and no program or erase was torn");
    }
    out()
        .printf(
            "%,d of %,d rounds and %,d cuts with metadata on the NAND%n",
            result.roundsInOverflow(), result.rounds(), result.cutsInOverflow());
    out()
        .printf(
            "%,d operations, %,d of them on a full volume; %,d erases%n",
            result.operations(), result.refusals(), result.erases());
    out()
        .printf(
            "Failures: %d (seed %d, %.1f s)%n", result.failures().size(), seed, wallMillis / 1e3);
  }

  private void print(Torture.Failure failure) {
    out().println("FAILED with --seed " + failure.seed() + " --cuts " + failure.cuts());
    out().println("  " + failure.cause());
    out().println("  on " + failure.setup() + ", after a format and:");
    List<String> script = failure.script();
    int hidden = Math.max(0, script.size() - MOST_STEPS_SHOWN);
    if (hidden > 0) {
      out().printf("    %,d steps that --json lists%n", hidden);
    }
    script.subList(hidden, script.size()).forEach(step -> out().println("    " + step));
    out().println();
  }
}
