package io.minvfs.cli.command;

import io.minvfs.board.file.BoardFile;
import java.util.Iterator;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;
import picocli.CommandLine.Option;

/** The options that every command takes, before or after its name. */
public final class GlobalOptions {
  private static final int LISTED_LAST = 1000;

  @Option(
      names = "--board",
      paramLabel = "NAME|FILE",
      completionCandidates = BuiltInBoards.class,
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

  /** Adds {@code --help}, and {@code -h} unless the command has a use of its own for that. */
  public static void addHelpTo(CommandSpec command) {
    OptionSpec.Builder help =
        command.findOption('h') == null
            ? OptionSpec.builder("-h", "--help")
            : OptionSpec.builder("--help");
    command.addOption(
        help.usageHelp(true).order(LISTED_LAST + 3).description("Print this help.").build());
  }

  /**
   * Takes one of these options without picocli, and its value from {@code rest}. Returns false for
   * anything but the plainest spelling.
   */
  public boolean takePlain(String option, Iterator<String> rest) {
    if (option.equals("--json")) {
      json = true;
      return true;
    }
    String value = takesValue(option) && rest.hasNext() ? rest.next() : "";
    if (value.isEmpty() || value.startsWith("-")) {
      return false;
    }
    if (option.equals("--board")) {
      board = value;
    } else {
      image = value;
    }
    return true;
  }

  /** Returns whether the argument after {@code option} is its value, and so not a command. */
  public static boolean takesValue(String option) {
    return option.equals("--board") || option.equals("--image");
  }

  /** What shell completion offers for {@code --board}. */
  static final class BuiltInBoards implements Iterable<String> {
    @Override
    public Iterator<String> iterator() {
      return BoardFile.BUILT_IN.iterator();
    }
  }
}
