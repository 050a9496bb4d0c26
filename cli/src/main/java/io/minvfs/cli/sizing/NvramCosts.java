package io.minvfs.cli.sizing;

import com.google.gson.JsonArray;
import com.google.gson.JsonObject;
import io.minvfs.cli.console.Console;
import io.minvfs.cli.console.Json;
import io.minvfs.cli.console.Progress;
import io.minvfs.cli.console.TextTable;
import io.minvfs.eval.plan.FileSet;
import io.minvfs.eval.plan.NvramChoice;
import io.minvfs.eval.plan.Plan;
import io.minvfs.eval.plan.PlanCheck;
import io.minvfs.model.SpaceModel;
import io.minvfs.sim.Timing;
import io.minvfs.text.Sizes;
import java.io.IOException;
import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** What each size of NVRAM costs a compact volume, in NAND and in time. */
final class NvramCosts {
  private final Plan plan;
  private final Map<Long, PlanCheck> checks = new HashMap<>();

  /** Why some size has no times. */
  private @Nullable String gap;

  NvramCosts(Plan plan) {
    this.plan = plan;
  }

  /**
   * Times the sizes that hold the files. Unless {@code always}, it does so only if that is quick.
   */
  void measure(FileSet files, Timing timing, boolean always, Console console) {
    if (!always && !PlanCheck.isQuick(files, plan)) {
      gap = "These files take a while to store, so add --verify to measure the times.";
      return;
    }
    List<NvramChoice> sizes = plan.choices().stream().filter(this::isWorthTiming).toList();
    try (Progress progress =
        new Progress(console, "Timing", sizes.size() * files.fileBytes(), true)) {
      for (NvramChoice choice : sizes) {
        try {
          checks.put(
              choice.size(), PlanCheck.run(files, plan, choice.size(), timing, progress::advance));
        } catch (IOException e) {
          // The times are an extra, and the rest of the plan holds without them.
          gap = "No times for " + Sizes.format(choice.size()) + ": " + e.getMessage();
        }
      }
    }
  }

  @Nullable PlanCheck checkOf(long nvramSize) {
    return checks.get(nvramSize);
  }

  /** Returns the check of the smallest size that holds all the metadata. */
  @Nullable PlanCheck atFullSpeed() {
    return leastForFullSpeed().map(choice -> checks.get(choice.size())).orElse(null);
  }

  private Optional<NvramChoice> leastForFullSpeed() {
    return plan.choices().stream()
        .filter(choice -> choice.fit() == NvramChoice.Fit.FULL_SPEED)
        .findFirst();
  }

  /** Once all the metadata fits, a still larger NVRAM stores the files no faster. */
  private boolean isWorthTiming(NvramChoice choice) {
    return choice.fit() == NvramChoice.Fit.OVERFLOWS
        || leastForFullSpeed().equals(Optional.of(choice));
  }

  JsonArray toJson() {
    JsonArray rows = new JsonArray();
    for (NvramChoice choice : plan.choices()) {
      JsonObject row = Json.of(choice);
      PlanCheck check = checks.get(choice.size());
      if (check != null) {
        row.addProperty("storeMillis", check.storeMillis());
        row.addProperty("findMillis", check.findMillis());
      }
      rows.add(row);
    }
    return rows;
  }

  void print(PrintWriter out) {
    boolean timed = !checks.isEmpty();
    TextTable table =
        new TextTable(
            ">NVRAM",
            "compact",
            ">overflow",
            ">NAND taken",
            timed ? ">store all, s" : "",
            timed ? ">find one, ms" : "");
    for (NvramChoice choice : plan.choices()) {
      List<Object> cells =
          new ArrayList<>(List.of(Sizes.format(choice.size()), words(choice.fit())));
      if (choice.fit() != NvramChoice.Fit.NVRAM_TOO_SMALL) {
        long unoffered = SpaceModel.capacity(plan.chip()) - choice.nandTotal();
        cells.add(Sizes.format(choice.overflowBytes()));
        cells.add(Sizes.format(choice.overflowNandBytes() + unoffered));
      }
      PlanCheck check = checks.get(choice.size());
      if (check != null) {
        cells.add(TextTable.decimal(check.storeMillis() / 1000, 2));
        cells.add(TextTable.decimal(check.findMillis(), 2));
      }
      table.row(cells.toArray());
    }
    table.print(out);
    if (timed) {
      out.println(
          "Times are modelled, all at this board's clock. A find starts with nothing cached.");
    }
    if (gap != null) {
      out.println(gap);
    }
  }

  private static String words(NvramChoice.Fit fit) {
    return switch (fit) {
      case FULL_SPEED -> "full speed";
      case OVERFLOWS -> "overflows";
      case NAND_TOO_SMALL -> "NAND too small";
      case NVRAM_TOO_SMALL -> "NVRAM too small";
    };
  }
}
