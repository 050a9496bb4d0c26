package io.minvfs.cli.status;

import io.minvfs.MountOptions;
import io.minvfs.board.Board;
import io.minvfs.board.file.BoardFile;
import io.minvfs.cli.command.Subcommand;
import io.minvfs.cli.console.ExitStatus;
import io.minvfs.cli.console.Failure;
import io.minvfs.error.DamageException;
import io.minvfs.fuse.FuseMount;
import io.minvfs.volume.Volume;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code minvfs status}. */
@Command(
    name = "status",
    description = "Tell how the volume is doing, mounted or not. Status 1 if it needs attention.")
public final class StatusCommand extends Subcommand {
  @Option(
      names = "--prometheus",
      description = "Print Prometheus's text format, for node_exporter's textfile collector.")
  boolean prometheus;

  @Parameters(
      paramLabel = "DIR",
      arity = "0..1",
      description = "A directory on a mount. Without it, the board's volume is meant.")
  @Nullable String directory;

  @Override
  protected int run() throws IOException {
    if (prometheus && json()) {
      throw wrongUsage("choose one of --json and --prometheus");
    }
    StatusReport report = directory == null ? ofBoard() : Mounts.reportAt(directory, "status");
    if (prometheus) {
      out().print(report.toMetrics());
    } else if (json()) {
      out().print(report.toJson());
    } else {
      StatusText.print(report, out());
    }
    return report.problems().isEmpty() ? ExitStatus.DONE : ExitStatus.FAILED;
  }

  private StatusReport ofBoard() throws IOException {
    String chips = StatusReport.chipsOf(BoardFile.load(boardName()), imageDirectory());
    Board board;
    try {
      board = openBoard();
    } catch (IOException perhapsMounted) {
      return ofMountOf(chips, perhapsMounted);
    }
    MountOptions readOnly = MountOptions.defaults().withReadOnly(true);
    try (board;
        Volume volume = Volume.mount(board.nvram(), board.nand(), readOnly)) {
      // No mount has been meeting the damage, so look for it.
      List<String> damage =
          volume.check(false).stream()
              .limit(1)
              .map(finding -> String.valueOf(new DamageException(finding).getMessage()))
              .toList();
      return StatusReport.of(volume, chips, null, damage);
    } catch (DamageException e) {
      return StatusReport.withoutFigures(chips, null, List.of(Failure.describe(e)));
    }
  }

  private static StatusReport ofMountOf(String chips, IOException ifNone) throws IOException {
    for (Path mount : FuseMount.directories()) {
      try {
        StatusReport report = Mounts.reportOf(mount);
        if (report.text("chips").equals(chips)) {
          return report;
        }
      } catch (IOException notOursToRead) {
        ifNone.addSuppressed(notOursToRead);
      }
    }
    throw ifNone;
  }
}
