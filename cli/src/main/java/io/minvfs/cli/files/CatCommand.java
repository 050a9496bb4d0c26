package io.minvfs.cli.files;

import io.minvfs.cli.command.VolumeCommand;
import io.minvfs.cli.tree.FileContents;
import io.minvfs.volume.Volume;
import java.io.IOException;
import java.io.OutputStream;
import java.util.Base64;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

/** {@code minvfs cat}. */
@Command(name = "cat", description = "Write files to standard output.")
public final class CatCommand extends VolumeCommand {
  @Parameters(paramLabel = "PATH", arity = "1..*", description = "A file on the volume.")
  List<String> paths = List.of();

  public CatCommand() {
    super(false);
  }

  @Override
  protected void run(Volume volume) throws IOException {
    if (!json()) {
      forEach(paths, path -> FileContents.copy(volume, path, console().bytesOut()));
      return;
    }
    // Written by hand because the string may be larger than the heap. Base64 needs no escapes.
    out().print("{\"base64\": \"");
    try (OutputStream encoded = Base64.getEncoder().wrap(console().bytesOut())) {
      forEach(paths, path -> FileContents.copy(volume, path, encoded));
    }
    out().println("\"}");
  }
}
