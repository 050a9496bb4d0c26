package io.minvfs.cli.copy;

import io.minvfs.cli.command.VolumeCommand;
import io.minvfs.cli.console.Failure;
import io.minvfs.cli.console.Progress;
import io.minvfs.cli.host.HostEntry;
import io.minvfs.cli.tree.FileContents;
import io.minvfs.cli.tree.VolumePaths;
import io.minvfs.error.VolumeException;
import io.minvfs.text.Printable;
import io.minvfs.volume.FileType;
import io.minvfs.volume.Stat;
import io.minvfs.volume.Volume;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.Objects;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

/** {@code minvfs get}: works out what DEST means, then runs {@link GetCopy}. */
@Command(
    name = "get",
    description = {
      "Copy a file or a tree from the volume.",
      "Modes, times, links and holes are kept, and owners too when run as root."
    })
public final class GetCommand extends VolumeCommand {
  @Parameters(index = "0", paramLabel = "SRC", description = "A file or a directory on the volume.")
  String source = "";

  @Parameters(
      index = "1",
      paramLabel = "DEST",
      description = {
        "The name of the copy, or - for standard output.",
        "A file may also go into an existing directory."
      })
  String destination = "";

  public GetCommand() {
    super(false);
  }

  @Override
  protected void run(Volume volume) throws IOException {
    if (source.isEmpty() || destination.isEmpty()) {
      throw wrongUsage("SRC and DEST must not be empty");
    }
    if (destination.equals("-") && json()) {
      throw wrongUsage("the file and --json cannot share standard output; use 'cat --json'");
    }
    try {
      if (destination.equals("-")) {
        FileContents.copy(volume, source, console().bytesOut());
      } else {
        copy(volume, VolumePaths.statTargetOrLink(volume, source), Path.of(destination));
      }
    } catch (VolumeException e) {
      throw Failure.at(source, e);
    }
  }

  private void copy(Volume volume, Stat top, Path named) throws IOException {
    if (top.type() == FileType.REGULAR
        && Files.exists(named)
        && HostEntry.read(named).type() == null) {
      copyToDevice(volume, named);
      return;
    }
    GetCopy copy;
    long total = top.type() == FileType.REGULAR ? top.size() : -1;
    try (Progress progress = new Progress(console(), "get", total, true)) {
      copy = new GetCopy(volume, source, target(top, named), imageDirectory(), progress);
      copy.copy(top);
    }
    if (copy.refusedAttributes() != null) {
      console()
          .error(
              "the host did not keep every mode and time: "
                  + Failure.describe(copy.refusedAttributes()));
    }
    if (json()) {
      printJson(copy.tally.toJson());
    } else {
      out().println("Copied " + copy.tally.summary() + ".");
    }
  }

  /** A pipe or a device that the user names, such as {@code /dev/null}, is fed, never replaced. */
  private void copyToDevice(Volume volume, Path device) throws IOException {
    CopyTotals tally = new CopyTotals();
    try (OutputStream out = Files.newOutputStream(device, StandardOpenOption.WRITE)) {
      tally.bytes = FileContents.copy(volume, source, out);
      tally.files = 1;
    } catch (IOException e) {
      throw e instanceof VolumeException ? e : Failure.at(destination, e);
    }
    if (json()) {
      printJson(tally.toJson());
    }
  }

  private Path target(Stat top, Path named) throws IOException {
    boolean tree = top.type() == FileType.DIRECTORY;
    if (Files.isDirectory(named)) {
      Path directory = Files.isSymbolicLink(named) ? named.toRealPath() : named;
      return tree ? directory : outsideImage(directory.resolve(VolumePaths.name(source)));
    }
    if (Files.isSymbolicLink(named)) {
      throw refuse("it is a symlink, which get will not write through; name its target");
    }
    if (!Files.isDirectory(parent(named)) || (!tree && destination.endsWith("/"))) {
      throw refuse("No such file or directory; make the directory that is to hold the copy");
    }
    return tree ? named : outsideImage(named);
  }

  private Path outsideImage(Path file) throws IOException {
    Path image = imageDirectory();
    if (Files.exists(file) && Files.isDirectory(image) && Files.isSameFile(parent(file), image)) {
      throw refuse("that would replace a file of this volume's image; choose another DEST");
    }
    return file;
  }

  private static Path parent(Path path) {
    return Objects.requireNonNull(path.toAbsolutePath().getParent());
  }

  private Failure refuse(String why) {
    return new Failure(Printable.escape(destination) + ": " + why);
  }
}
