package io.minvfs.cli.host;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;

import io.minvfs.volume.FileType;
import io.minvfs.volume.Stat;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributeView;
import java.nio.file.attribute.FileTime;
import java.util.concurrent.TimeUnit;

/** Gives a copy on the host the owner, times and mode of the original, never through a symlink. */
public final class HostAttributes {
  private static final int SET_ID_BITS = 06000;

  private HostAttributes() {}

  /** The order matters: a new owner clears the set-id bits, and the mode may forbid the rest. */
  public static void apply(Path path, Stat stat) throws IOException {
    boolean owned = trySetOwner(path, stat);
    setTimes(path, stat);
    if (stat.type() != FileType.SYMLINK) {
      // A program must not come to run as a user whom its author did not choose.
      Files.setAttribute(path, "unix:mode", owned ? stat.mode() : stat.mode() & ~SET_ID_BITS);
    }
  }

  /** Only root may give a file away; as with {@code cp -a}, other users keep it as their own. */
  private static boolean trySetOwner(Path path, Stat stat) {
    try {
      Files.setAttribute(path, "unix:gid", stat.gid(), NOFOLLOW_LINKS);
      Files.setAttribute(path, "unix:uid", stat.uid(), NOFOLLOW_LINKS);
      return stat.uid() != -1 && stat.gid() != -1; // To chown, -1 means "leave it".
    } catch (IOException e) {
      return false;
    }
  }

  private static void setTimes(Path path, Stat stat) throws IOException {
    boolean beyondJava =
        stat.type() == FileType.SYMLINK || stat.accessNanos() < 0 || stat.modifyNanos() < 0;
    if (!beyondJava || !Libc.setTimes(path, stat.accessNanos(), stat.modifyNanos())) {
      Files.getFileAttributeView(path, BasicFileAttributeView.class, NOFOLLOW_LINKS)
          .setTimes(
              FileTime.from(stat.modifyNanos(), TimeUnit.NANOSECONDS),
              FileTime.from(stat.accessNanos(), TimeUnit.NANOSECONDS),
              null);
    }
  }
}
