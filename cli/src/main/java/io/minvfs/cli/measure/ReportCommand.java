package io.minvfs.cli.measure;

import com.google.gson.JsonObject;
import io.minvfs.cli.command.Outputs;
import io.minvfs.cli.command.ScratchOption;
import io.minvfs.cli.command.Subcommand;
import io.minvfs.cli.console.ExitStatus;
import io.minvfs.cli.console.Json;
import io.minvfs.cli.console.Progress;
import io.minvfs.eval.report.Report;
import io.minvfs.text.Printable;
import java.io.IOException;
import java.nio.file.Path;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

/** {@code minvfs report}. */
@Command(name = "report", description = "Write the validation and benchmarks as an HTML page.")
public final class ReportCommand extends Subcommand {
  @Parameters(paramLabel = "DIR", description = "Where index.html, the charts and their CSV go.")
  Path directory = Path.of("");

  @Mixin final ScratchOption scratch = new ScratchOption();

  @Override
  protected int run() throws IOException {
    if (directory.toString().isEmpty()) {
      throw wrongUsage("DIR is empty; write . for the current directory");
    }
    Outputs.requireDirectory(directory);
    scratch.open(boardName()).close();
    Report report = new Report(boardName());
    Report.Outcome outcome;
    try (Progress progress = progress("Measuring", report.steps())) {
      outcome = report.write(() -> scratch.open(boardName()), directory, () -> progress.advance(1));
    }
    String page = outcome.files().get(0).toString();
    if (json()) {
      JsonObject result = new JsonObject();
      result.addProperty("page", page);
      result.add("files", Json.array(outcome.files().stream().map(Path::toString).toList()));
      result.add("skipped", Json.array(outcome.skipped()));
      result.addProperty("disagreements", outcome.disagreements());
      printJson(result);
    } else {
      outcome.skipped().forEach(what -> out().println("Left out, for lack of space: " + what));
      out().println("Wrote " + Printable.escape(page) + ", with its charts and CSV beside it.");
    }
    if (outcome.disagreements() > 0) {
      console().error("the space model is wrong on some volumes; 'minvfs validate' lists them");
      return ExitStatus.FAILED;
    }
    return ExitStatus.DONE;
  }
}
