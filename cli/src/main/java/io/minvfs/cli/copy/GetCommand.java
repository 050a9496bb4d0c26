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
import picocli.CommandLine.Mixin;

/** {@code minvfs get}: works out what DEST means, then runs {@link GetCopy}. */
@Command(
    name = "get",
    customSynopsis = "minvfs get [OPTIONS] SRC... DEST",
    description = {
      "Copy files and trees from the volume to the host.",
      "Modes, times, links, holes, special files and extended attributes are kept.",
      "Owners and device nodes need root.",
      "A DEST of - is standard output."
    })
public final class GetCommand extends VolumeCommand {
  @Mixin final CopyArguments arguments = new CopyArguments();

  public GetCommand() {
    super(false);
  }

  @Override
  protected void run(Volume volume) throws IOException {
    String mistake = arguments.mistake();
    if (mistake != null) {
      throw wrongUsage(mistake);
    }
    if (arguments.goInto()) {
      copyIntoDirectory(volume, Path.of(arguments.destination()));
      return;
    }
    String source = arguments.sources().get(0);
    try {
      if (!arguments.destination().equals(CopyArguments.STREAM)) {
        copyOne(volume, source, Path.of(arguments.destination()));
      } else if (json()) {
        throw wrongUsage("the file and --json cannot share standard output; use 'cat --json'");
      } else {
        FileContents.copy(volume, source, console().bytesOut());
      }
    } catch (VolumeException e) {
      throw Failure.at(source, e);
    }
  }

  private void copyOne(Volume volume, String source, Path named) throws IOException {
    Stat top = VolumePaths.statTargetOrLink(volume, source);
    if (Files.exists(named) && HostEntry.read(named).type().isSpecial()) {
      if (top.type() != FileType.REGULAR) {
        throw refuse("it is a pipe or a device, which takes only the bytes of a regular file");
      }
      copyToDevice(volume, source, named);
      return;
    }
    GetCopy copy;
    long total = top.type() == FileType.REGULAR ? top.size() : -1;
    try (Progress progress = new Progress(console(), "get", total, true)) {
      copy = new GetCopy(volume, imageDirectory(), progress, !arguments.withoutXattrs);
      copy.copy(source, top, target(source, top, named));
    }
    printResult(copy);
  }

  private void copyIntoDirectory(Volume volume, Path named) throws IOException {
    if (!Files.isDirectory(named)) {
      throw refuse("Not a directory; make one for the copies");
    }
    Path directory = realDirectory(named);
    GetCopy copy;
    try (Progress progress = new Progress(console(), "get", -1, true)) {
      copy = new GetCopy(volume, imageDirectory(), progress, !arguments.withoutXattrs);
      forEach(
          arguments.sources(),
          source -> {
            Stat top = VolumePaths.statTargetOrLink(volume, source);
            copy.copy(source, top, outsideImage(directory.resolve(VolumePaths.name(source))));
          });
    }
    printResult(copy);
  }

  private void printResult(GetCopy copy) {
    IOException refusal = copy.attributes.firstRefusal();
    if (refusal != null) {
      console().error("the host did not keep every attribute: " + Failure.describe(refusal));
    }
    if (json()) {
      printJson(copy.tally.toJson());
    } else {
      out().println("Copied " + copy.tally.summary() + ".");
    }
  }

  /** A pipe or a device that the user names, such as {@code /dev/null}, is fed, never replaced. */
  private void copyToDevice(Volume volume, String source, Path device) throws IOException {
    CopyTotals tally = new CopyTotals();
    try (OutputStream out = Files.newOutputStream(device, StandardOpenOption.WRITE)) {
      tally.bytes = FileContents.copy(volume, source, out);
      tally.files = 1;
    } catch (IOException e) {
      throw e instanceof VolumeException ? e : Failure.at(arguments.destination(), e);
    }
    if (json()) {
      printJson(tally.toJson());
    }
  }

  private Path target(String source, Stat top, Path named) throws IOException {
    boolean tree = top.type() == FileType.DIRECTORY;
    if (Files.isDirectory(named)) {
      Path directory = realDirectory(named);
      return tree ? directory : outsideImage(directory.resolve(VolumePaths.name(source)));
    }
    if (Files.isSymbolicLink(named)) {
      throw refuse("it is a symlink, which get will not write through; name its target");
    }
    if (!Files.isDirectory(parent(named)) || (!tree && arguments.destination().endsWith("/"))) {
      throw refuse("No such file or directory; make the directory that is to hold the copy");
    }
    return tree ? named : outsideImage(named);
  }

  private static Path realDirectory(Path named) throws IOException {
    return Files.isSymbolicLink(named) ? named.toRealPath() : named;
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
    return new Failure(Printable.escape(arguments.destination()) + ": " + why);
  }
}
