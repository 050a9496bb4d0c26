package io.minvfs.cli.command;

import com.google.gson.JsonElement;
import io.minvfs.board.Board;
import io.minvfs.board.file.BoardFile;
import io.minvfs.cli.console.Console;
import io.minvfs.cli.console.ExitStatus;
import io.minvfs.cli.console.Failure;
import io.minvfs.cli.console.Json;
import io.minvfs.cli.console.Progress;
import io.minvfs.error.Errno;
import io.minvfs.error.VolumeException;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Spec;

/**
 * What every command shares: the global options, the board that they name, and the output.
 *
 * <p>A command reports a failure by throwing an {@link IOException} or an {@link
 * IllegalArgumentException} whose message gives the cause and the cure in one or two lines, and
 * wrong usage by throwing {@link #wrongUsage}. With {@code --json}, it prints one JSON object on
 * standard output and nothing else.
 */
@Command(sortOptions = false, abbreviateSynopsis = true)
public abstract class Subcommand {
  protected @Mixin final GlobalOptions options = new GlobalOptions();
  @Spec @Nullable CommandSpec spec;
  private @Nullable Console console;

  /**
   * Does the work. Returns {@link ExitStatus#DONE}, or {@link ExitStatus#FAILED} if a check found a
   * fault.
   */
  protected abstract int run() throws IOException;

  public final int execute(Console console) throws IOException {
    this.console = console;
    try {
      return run();
    } catch (VolumeException e) {
      if (e.errno() != Errno.ENODEV) {
        throw e;
      }
      // The usual cause of "no volume" is a look in the wrong place, so say where it was.
      boolean inImage = BoardFile.load(boardName()).isSimulated();
      throw Failure.at(inImage ? imageDirectory().toString() : boardName(), e);
    }
  }

  public final Console console() {
    return Objects.requireNonNull(console);
  }

  /** Returns standard output, as buffered UTF-8. */
  protected final PrintWriter out() {
    return console().out();
  }

  protected final boolean json() {
    return options.json;
  }

  protected final void printJson(JsonElement result) {
    Json.print(result, out());
  }

  /** Starts a bar on standard error that shows only on a terminal. A total of -1 is unknown. */
  public final Progress progress(String task, long total) {
    return new Progress(console(), task, total, false);
  }

  protected final ParameterException wrongUsage(String message) {
    return new ParameterException(Objects.requireNonNull(spec).commandLine(), message);
  }

  /** Returns the board that the user chose by option or environment, or null if none. */
  protected final @Nullable String namedBoard() {
    return options.board != null ? options.board : console().environment("MINVFS_BOARD");
  }

  protected final String boardName() {
    return Objects.requireNonNullElse(namedBoard(), "sim");
  }

  protected final Path imageDirectory() {
    String named = options.image != null ? options.image : console().environment("MINVFS_IMAGE");
    if (named != null && named.isEmpty()) {
      throw wrongUsage("--image needs the name of a directory");
    }
    return Path.of(Objects.requireNonNullElse(named, "minvfs-image"));
  }

  /** Opens the chosen board, with any simulated chips in the image directory. */
  protected final Board openBoard() throws IOException {
    return Board.open(boardName(), imageDirectory());
  }
}
