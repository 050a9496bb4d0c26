package io.minvfs.cli.files;

import io.minvfs.cli.command.VolumeCommand;
import io.minvfs.cli.host.HostUser;
import io.minvfs.cli.tree.VolumePaths;
import io.minvfs.text.Printable;
import io.minvfs.volume.Volume;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code minvfs mkdir}. */
@Command(name = "mkdir", description = "Make directories.")
public final class MkdirCommand extends VolumeCommand {
  private static final int USUAL_MODE = 0755;

  @Option(
      names = {"-p", "--parents"},
      description = "Make missing parents too, and accept a directory that exists.")
  boolean parents;

  @Parameters(paramLabel = "PATH", arity = "1..*", description = "The new directory.")
  List<String> paths = List.of();

  private int mode = USUAL_MODE;

  public MkdirCommand() {
    super(true);
  }

  @Option(
      names = {"-m", "--mode"},
      paramLabel = "OCTAL",
      description = "The permissions. Default: 755.")
  void setMode(String octal) {
    if (!octal.matches("0?[0-7]{1,4}")) {
      throw wrongUsage(Printable.quote(octal) + " is not a mode; write it in octal, as in 755");
    }
    mode = Integer.parseInt(octal, 8);
  }

  @Override
  protected void run(Volume volume) throws IOException {
    forEach(
        paths,
        path -> {
          if (parents) {
            makeWithParents(volume, path);
          } else {
            volume.mkdir(path, HostUser.access(mode));
          }
        });
  }

  @Override
  protected void report() {
    reportDone("directories");
  }

  /** Makes all the missing directories, or none. */
  private void makeWithParents(Volume volume, String path) throws IOException {
    String bare = VolumePaths.withoutTrailingSlashes(path);
    Deque<String> made = new ArrayDeque<>();
    try {
      int end = 0;
      do {
        int slash = bare.indexOf('/', end + 1);
        end = slash < 0 ? bare.length() : slash;
        String directory = bare.substring(0, end);
        if (!VolumePaths.isDirectory(volume, directory)) {
          volume.mkdir(directory, HostUser.access(slash < 0 ? mode : USUAL_MODE));
          made.addFirst(directory);
        }
      } while (end < bare.length());
    } catch (IOException e) {
      while (!made.isEmpty() && !volume.isReadOnly()) {
        volume.rmdir(made.removeFirst());
      }
      throw e;
    }
  }
}
