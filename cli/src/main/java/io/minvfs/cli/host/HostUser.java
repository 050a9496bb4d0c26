package io.minvfs.cli.host;

import io.minvfs.volume.Access;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/** The user who runs the command, and so owns what it creates. Without {@code /proc}: root. */
public final class HostUser {
  private static final int UID = id("unix:uid");
  private static final int GID = id("unix:gid");

  private HostUser() {}

  public static Access access(int mode) {
    return new Access(mode, UID, GID);
  }

  private static int id(String attribute) {
    try {
      return (Integer) Files.getAttribute(Path.of("/proc/self"), attribute);
    } catch (IOException | UnsupportedOperationException e) {
      return 0;
    }
  }
}
