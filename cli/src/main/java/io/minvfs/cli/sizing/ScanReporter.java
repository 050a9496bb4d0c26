package io.minvfs.cli.sizing;

import io.minvfs.cli.command.Subcommand;
import io.minvfs.cli.console.Console;
import io.minvfs.cli.console.Progress;
import io.minvfs.cli.console.TextTable;
import io.minvfs.eval.survey.Surveyor;
import io.minvfs.text.Printable;

/** Shows a scan's progress on standard error, and the first entries that it had to leave out. */
final class ScanReporter implements Surveyor.Listener, AutoCloseable {
  private static final int MOST_NAMED = 100;

  private final Console console;
  private final Progress progress;
  private long skipped;

  ScanReporter(Subcommand command) {
    console = command.console();
    progress = command.progress("Scanning", -1);
  }

  @Override
  public void progress(long entries) {
    progress.update(entries, -1);
  }

  @Override
  public void resumed(long entries) {
    console.error(
        "going on from the checkpoint, after " + TextTable.count(entries, "entry", "entries"));
  }

  @Override
  public void skipped(String path, String reason) {
    if (++skipped <= MOST_NAMED) {
      progress.close();
      console.error("left out " + Printable.escape(path) + ": " + reason);
    }
  }

  @Override
  public void close() {
    progress.close();
    if (skipped > MOST_NAMED) {
      console.error("left out " + TextTable.count(skipped - MOST_NAMED) + " more");
    }
  }
}
