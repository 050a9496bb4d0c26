package io.minvfs.cli.copy;

import com.google.gson.JsonObject;
import io.minvfs.cli.command.VolumeCommand;
import io.minvfs.cli.console.Failure;
import io.minvfs.cli.console.Json;
import io.minvfs.cli.console.Progress;
import io.minvfs.cli.host.HostEntry;
import io.minvfs.cli.tree.VolumePaths;
import io.minvfs.error.Errno;
import io.minvfs.error.VolumeException;
import io.minvfs.text.Printable;
import io.minvfs.volume.FileType;
import io.minvfs.volume.Volume;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

/**
 * {@code minvfs put}: works out what DEST means, then runs {@link PutCheck} and {@link PutCopy}.
 */
@Command(
    name = "put",
    description = {
      "Copy a file or a tree onto the volume.",
      "Modes, owners, times, links and holes are kept. A replaced file is old or new, never half."
    })
public final class PutCommand extends VolumeCommand {
  @Parameters(
      index = "0",
      paramLabel = "SRC",
      description = "A file or a directory on the host, or - for standard input.")
  String source = "";

  @Parameters(
      index = "1",
      paramLabel = "DEST",
      description = "The name of the copy. A file may also go into an existing directory.")
  String destination = "";

  private @Nullable PutCopy copy;

  public PutCommand() {
    super(true);
  }

  @Override
  protected void run(Volume volume) throws IOException {
    if (source.isEmpty() || destination.isEmpty()) {
      throw wrongUsage("SRC and DEST must not be empty");
    }
    HostEntry top = source.equals("-") ? null : HostEntry.readTargetOrLink(Path.of(source));
    try (Progress progress = new Progress(console(), "put", -1, true)) {
      copy = new PutCopy(volume, progress);
      String target = target(volume, top);
      if (top == null) {
        copy.copyStream(console().in(), target);
      } else if (top.type() == null) {
        try (InputStream in = Files.newInputStream(top.path())) {
          copy.copyStream(in, target);
        }
      } else {
        HostWalk walk = new HostWalk(top, target, imageDirectory());
        progress.update(0, PutCheck.check(volume, walk));
        copy.copyTree(walk);
      }
    } catch (VolumeException e) {
      throw Failure.at(destination, e);
    }
  }

  @Override
  protected void report() {
    PutCopy done = Objects.requireNonNull(copy);
    for (PutCopy.Skipped entry : done.skipped) {
      console().error("skipped " + Printable.escape(entry.path()) + ": " + entry.why());
    }
    if (json()) {
      JsonObject result = done.tally.toJson();
      result.add("skipped", Json.array(done.skipped));
      printJson(result);
    } else {
      out().println("Stored " + done.tally.summary() + ".");
    }
  }

  /** Returns the path of the copy, with no symlink in it that the copy itself could replace. */
  private String target(Volume volume, @Nullable HostEntry top) throws IOException {
    boolean tree = top != null && top.type() == FileType.DIRECTORY;
    if (VolumePaths.isDirectory(volume, destination)) {
      if (top == null) {
        throw new VolumeException(Errno.EISDIR, "Is a directory; give the new file's name in DEST");
      }
      String directory = volume.realPath(destination);
      return tree ? directory : VolumePaths.join(directory, VolumePaths.name(source));
    }
    String parent =
        !tree && destination.endsWith("/") ? destination : VolumePaths.parent(destination);
    if (VolumePaths.find(volume, parent, true) == null) {
      throw Failure.at(
          VolumePaths.withoutTrailingSlashes(parent),
          new VolumeException(
              Errno.ENOENT, "No such file or directory; make it with 'minvfs mkdir -p'"));
    }
    return VolumePaths.join(volume.realPath(parent), VolumePaths.name(destination));
  }
}
