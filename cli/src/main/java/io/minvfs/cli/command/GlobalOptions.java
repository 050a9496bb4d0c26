package io.minvfs.cli.command;

import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options that every command takes, before or after its name. */
public final class GlobalOptions {
  private static final int LISTED_LAST = 1000;

  @Option(
      names = "--board",
      paramLabel = "NAME|FILE",
      order = LISTED_LAST,
      description = "sim, sim-small, paper, pi, or a TOML file. Default: MINVFS_BOARD, or sim.")
  public @Nullable String board;

  @Option(
      names = "--image",
      paramLabel = "DIR",
      order = LISTED_LAST + 1,
      description = "Where simulated chips are kept. Default: MINVFS_IMAGE, or ./minvfs-image.")
  @Nullable String image;

  @Option(names = "--json", order = LISTED_LAST + 2, description = "Print the result as JSON.")
  boolean json;

  @Option(
      names = {"-h", "--help"},
      usageHelp = true,
      order = LISTED_LAST + 3,
      description = "Print this help.")
  boolean help;

  /** Returns whether the argument after {@code option} is its value, and so not a command. */
  public static boolean takesValue(String option) {
    return option.equals("--board") || option.equals("--image");
  }
}
