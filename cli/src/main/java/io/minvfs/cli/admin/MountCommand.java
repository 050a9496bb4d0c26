package io.minvfs.cli.admin;

import com.google.gson.JsonObject;
import io.minvfs.MountOptions;
import io.minvfs.board.Board;
import io.minvfs.cli.command.Subcommand;
import io.minvfs.cli.console.ExitStatus;
import io.minvfs.cli.console.Failure;
import io.minvfs.fuse.FuseMount;
import io.minvfs.text.Printable;
import io.minvfs.volume.Volume;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Iterator;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code minvfs mount}. */
@Command(name = "mount", description = "Serve the volume at a directory, through FUSE.")
public final class MountCommand extends Subcommand {
  @Option(
      names = {"-r", "--read-only"},
      description = "Refuse every change, and write to neither chip.")
  boolean readOnly;

  @Option(
      names = "--allow-other",
      description = "Let other users in, as far as each file's permissions allow.")
  boolean allowOther;

  @Option(
      names = "--buffered",
      description =
          "Let writes that are not synced wait in RAM for up to 5 seconds. By default every write is durable when it returns.")
  boolean buffered;

  @Parameters(
      paramLabel = "DIR",
      description = "An empty directory. Unmount with Ctrl-C, SIGTERM or 'minvfs umount DIR'.")
  String directory = "";

  /**
   * A short cut for the arguments that nearly every mount has. A boot waits for this command, and
   * picocli takes twice as long as starting Java. Returns null for anything else, every error and
   * the help included, which is left to picocli.
   */
  public static @Nullable MountCommand ofPlainArguments(List<String> args) {
    MountCommand command = new MountCommand();
    for (Iterator<String> rest = args.iterator(); rest.hasNext(); ) {
      String argument = rest.next();
      switch (argument) {
        case "-r", "--read-only" -> command.readOnly = true;
        case "--allow-other" -> command.allowOther = true;
        case "--buffered" -> command.buffered = true;
        default -> {
          if (command.directory.isEmpty() && !argument.isEmpty() && !argument.startsWith("-")) {
            command.directory = argument;
          } else if (!command.options.takePlain(argument, rest)) {
            return null;
          }
        }
      }
    }
    return command.directory.isEmpty() ? null : command;
  }

  @Override
  protected int run() throws IOException {
    FuseMount mount = FuseMount.prepare(Path.of(directory));
    CompletableFuture<Integer> finished = new CompletableFuture<>();
    // A signal is the usual way to end a mount, so it exits with our status, not with 128 + signal.
    Thread onSignal =
        new Thread(
            () -> {
              mount.stop();
              Runtime.getRuntime().halt(finished.join());
            });
    Runtime.getRuntime().addShutdownHook(onSignal);
    int status = ExitStatus.FAILED;
    try {
      serve(mount);
      status = ExitStatus.DONE;
    } catch (IOException e) {
      // The hook would halt before the caller could print this.
      console().error(Failure.describe(e));
    } finally {
      finished.complete(status);
      withdraw(onSignal);
    }
    return status;
  }

  private void serve(FuseMount mount) throws IOException {
    MountOptions options = MountOptions.defaults().withReadOnly(readOnly);
    try (mount;
        Board board = openBoard();
        Volume volume = Volume.mount(board.nvram(), board.nand(), options)) {
      FuseMount.Settings settings = new FuseMount.Settings(allowOther, buffered);
      mount.serve(volume, settings, () -> announce(volume.isReadOnly()), console()::error);
    }
  }

  /** Scripts wait for this line before they use the directory. */
  private void announce(boolean isReadOnly) {
    if (json()) {
      JsonObject result = new JsonObject();
      result.addProperty("directory", directory);
      result.addProperty("readOnly", isReadOnly);
      printJson(result);
    } else {
      String how = isReadOnly ? "Mounted read-only on " : "Mounted on ";
      out().println(how + Printable.escape(directory) + ". Ctrl-C unmounts.");
    }
    out().flush();
  }

  private static void withdraw(Thread hook) {
    try {
      Runtime.getRuntime().removeShutdownHook(hook);
    } catch (IllegalStateException signalled) {
      // The hook is running, and ends the process.
    }
  }
}
