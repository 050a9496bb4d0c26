package io.minvfs.cli.measure;

import com.google.gson.JsonObject;
import io.minvfs.cli.console.Console;
import io.minvfs.cli.console.ExitStatus;
import io.minvfs.cli.console.Json;
import io.minvfs.eval.bench.Bench;
import java.io.IOException;
import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.List;

/**
 * The runs of a benchmark that the board is too small for. They are named and the others go on, so
 * the command fails only if nothing fits.
 */
final class Misfits {
  private final List<JsonObject> rows = new ArrayList<>();
  private final List<String> messages = new ArrayList<>();

  /** Notes a run that ran out of space. Any other failure ends the command. */
  void addOrThrow(JsonObject row, String run, IOException failure) throws IOException {
    if (!Bench.isNoSpace(failure)) {
      throw failure;
    }
    row.addProperty("reason", failure.getMessage());
    rows.add(row);
    messages.add(run + " does not fit this board: " + failure.getMessage());
  }

  /** Returns the command's JSON result. */
  JsonObject beside(List<JsonObject> finished) {
    JsonObject result = new JsonObject();
    result.add("rows", Json.array(finished));
    result.add("skipped", Json.array(rows));
    return result;
  }

  void print(PrintWriter out) {
    messages.forEach(out::println);
  }

  int status(List<JsonObject> finished, Console console) {
    if (!finished.isEmpty()) {
      return ExitStatus.DONE;
    }
    console.error(messages.get(0) + "\nChoose larger chips with --board.");
    return ExitStatus.FAILED;
  }
}
