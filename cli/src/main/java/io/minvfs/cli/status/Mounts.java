package io.minvfs.cli.status;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.minvfs.cli.console.Failure;
import io.minvfs.fuse.FuseMount;
import io.minvfs.linux.HostXattrs;
import io.minvfs.text.Printable;
import java.io.IOException;
import java.nio.file.Path;

/** Asks a running mount for its report. */
public final class Mounts {
  private Mounts() {}

  /** Takes a directory that a user gave to a command. */
  public static StatusReport reportAt(String directory, String command) throws IOException {
    try {
      Path path = Path.of(directory).toRealPath();
      // Anywhere else, the attribute would be whatever someone had stored under its name.
      if (FuseMount.directories().stream().noneMatch(path::startsWith)) {
        throw new Failure(
            "%s has no volume mounted on it. Without it, 'minvfs %s' asks the board"
                .formatted(Printable.escape(directory), command));
      }
      return reportOf(path);
    } catch (IOException e) {
      throw Failure.at(directory, e);
    }
  }

  static StatusReport reportOf(Path mount) throws IOException {
    byte[] json = HostXattrs.get(mount, StatusReport.JSON_ATTRIBUTE);
    if (json == null) {
      throw new Failure(
          Printable.escape(mount.toString())
              + " is served by an older release, which gives no status. Mount it again");
    }
    return StatusReport.parse(new String(json, UTF_8));
  }
}
