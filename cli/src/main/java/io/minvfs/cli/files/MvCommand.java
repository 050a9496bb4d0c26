package io.minvfs.cli.files;

import io.minvfs.cli.command.VolumeCommand;
import io.minvfs.cli.console.Failure;
import io.minvfs.cli.tree.VolumePaths;
import io.minvfs.error.Errno;
import io.minvfs.error.VolumeException;
import io.minvfs.text.Printable;
import io.minvfs.volume.Volume;
import java.io.IOException;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code minvfs mv}. */
@Command(
    name = "mv",
    customSynopsis = "minvfs mv [OPTIONS] SRC... DEST",
    description = "Rename a file or a directory, or move several into a directory.")
public final class MvCommand extends VolumeCommand {
  @Option(
      names = {"-n", "--no-clobber"},
      description = "Fail rather than replace a file.")
  boolean keepExisting;

  @Option(
      names = {"-T", "--no-target-directory"},
      description = "DEST is the new name, even if it is a directory.")
  boolean exactName;

  @Parameters(paramLabel = "PATH", arity = "2..*", description = "The sources, then DEST.")
  List<String> paths = List.of();

  public MvCommand() {
    super(true);
  }

  @Override
  protected void run(Volume volume) throws IOException {
    List<String> sources = paths.subList(0, paths.size() - 1);
    String destination = paths.get(sources.size());
    boolean into;
    try {
      into = !exactName && VolumePaths.isDirectory(volume, destination);
    } catch (IOException e) {
      throw Failure.at(destination, e);
    }
    if (sources.size() > 1 && !into) {
      throw new Failure(
          Printable.escape(destination) + ": Not a directory; several paths can only go into one");
    }
    Set<String> filled = new HashSet<>();
    forEach(
        sources,
        from -> {
          String to = into ? VolumePaths.join(destination, VolumePaths.name(from)) : destination;
          // Two sources of one name must not replace each other.
          move(volume, from, to, !keepExisting && !filled.contains(to));
          filled.add(to);
        });
  }

  @Override
  protected void report() {
    reportDone("moved");
  }

  private static void move(Volume volume, String from, String to, boolean replace)
      throws IOException {
    volume.stat(from, false); // So that a missing source is blamed alone.
    try {
      volume.rename(from, to, replace);
    } catch (VolumeException e) {
      VolumeException cause =
          e.errno() == Errno.EINVAL
              ? new VolumeException(
                  Errno.EINVAL, "a directory cannot go inside itself; choose another DEST")
              : e;
      throw Failure.at("cannot move " + from + " to " + to, cause);
    }
  }
}
