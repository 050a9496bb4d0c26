package io.minvfs.benchmarks;

import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.ToDoubleFunction;
import org.jspecify.annotations.Nullable;
import org.openjdk.jmh.profile.GCProfiler;
import org.openjdk.jmh.results.Result;
import org.openjdk.jmh.results.RunResult;
import org.openjdk.jmh.runner.Runner;
import org.openjdk.jmh.runner.RunnerException;
import org.openjdk.jmh.runner.options.CommandLineOptionException;
import org.openjdk.jmh.runner.options.CommandLineOptions;
import org.openjdk.jmh.runner.options.Options;
import org.openjdk.jmh.runner.options.OptionsBuilder;

/** Runs JMH with its usual arguments, then sets the file systems side by side in one table. */
public final class Main {
  private static final List<String> SUBJECTS =
      List.of(Subject.MINVFS, Subject.BASELINE, Subject.JIMFS);

  private Main() {}

  /** Runs the benchmarks that the arguments select, or all. */
  public static void main(String[] args) throws CommandLineOptionException, RunnerException {
    Options options =
        new OptionsBuilder()
            .parent(new CommandLineOptions(args))
            .exclude(SpiBenchmarks.class.getSimpleName()) // They need a device: see benchmarks/spi.
            .addProfiler(GCProfiler.class)
            .shouldFailOnError(true)
            .build();
    printTable(new Runner(options).run());
  }

  private static void printTable(Collection<RunResult> results) {
    Map<String, Map<String, RunResult>> byOperation = new TreeMap<>();
    for (RunResult result : results) {
      byOperation
          .computeIfAbsent(result.getPrimaryResult().getLabel(), unused -> new HashMap<>())
          .put(result.getParams().getParam("fs"), result);
    }
    System.out.println();
    System.out.println(
        "| operation | MiNVFS us | baseline us | Jimfs us | MiNVFS / baseline | MiNVFS / Jimfs"
            + " | MiNVFS B | baseline B | Jimfs B |");
    System.out.println("|---|--:|--:|--:|--:|--:|--:|--:|--:|");
    byOperation.forEach((operation, row) -> System.out.println(line(operation, row)));
  }

  private static String line(String operation, Map<String, RunResult> row) {
    StringBuilder line = new StringBuilder("| " + operation + " |");
    for (String fs : SUBJECTS) {
      line.append(cell("%,.2f", row.get(fs), Main::time));
    }
    RunResult ours = row.get(Subject.MINVFS);
    for (String fs : List.of(Subject.BASELINE, Subject.JIMFS)) {
      line.append(ours == null ? " |" : cell("%.3g", row.get(fs), peer -> time(ours) / time(peer)));
    }
    for (String fs : SUBJECTS) {
      line.append(cell("%,.0f", row.get(fs), Main::allocatedBytes));
    }
    return line.toString();
  }

  private static String cell(
      String format, @Nullable RunResult result, ToDoubleFunction<RunResult> figure) {
    return result == null
        ? " |"
        : " " + String.format(Locale.ROOT, format, figure.applyAsDouble(result)) + " |";
  }

  private static double time(RunResult result) {
    return result.getPrimaryResult().getScore();
  }

  private static double allocatedBytes(RunResult result) {
    Result<?> rate = result.getSecondaryResults().get("gc.alloc.rate.norm");
    return rate == null ? Double.NaN : rate.getScore();
  }
}
