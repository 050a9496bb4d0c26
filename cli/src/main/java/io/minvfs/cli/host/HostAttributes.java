package io.minvfs.cli.host;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;

import io.minvfs.linux.HostFiles;
import io.minvfs.volume.FileType;
import io.minvfs.volume.Stat;
import java.io.IOException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributeView;
import java.nio.file.attribute.FileTime;
import java.util.concurrent.TimeUnit;

/** Gives a copy on the host the owner, times and mode of the original, never through a symlink. */
public final class HostAttributes {
  private static final int SET_ID_BITS = 06000;

  /** A 32-bit Java cuts the seconds of a time down to 32 bits, and reports success. */
  private static final boolean NARROW = "32".equals(System.getProperty("sun.arch.data.model"));

  private HostAttributes() {}

  /** The order matters: a new owner clears the set-id bits, and the mode may forbid the rest. */
  public static void apply(Path path, Stat stat) throws IOException {
    boolean owned = trySetOwner(path, stat);
    try {
      setTimes(path, stat);
    } finally {
      if (stat.type() != FileType.SYMLINK) {
        // A program must not come to run as a user whom its author did not choose.
        Files.setAttribute(path, "unix:mode", owned ? stat.mode() : stat.mode() & ~SET_ID_BITS);
      }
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
    long access = stat.accessNanos();
    long modify = stat.modifyNanos();
    boolean wraps = NARROW && !(fitsInt(access) && fitsInt(modify));
    boolean beyondJava = wraps || stat.type() == FileType.SYMLINK || access < 0 || modify < 0;
    if (beyondJava && HostFiles.setTimes(path, access, modify)) {
      return;
    }
    if (wraps) {
      throw new FileSystemException(
          path.toString(), null, "this 32-bit system cannot set a time outside 1901 to 2038");
    }
    Files.getFileAttributeView(path, BasicFileAttributeView.class, NOFOLLOW_LINKS)
        .setTimes(
            FileTime.from(modify, TimeUnit.NANOSECONDS),
            FileTime.from(access, TimeUnit.NANOSECONDS),
            null);
  }

  private static boolean fitsInt(long nanos) {
    long seconds = TimeUnit.NANOSECONDS.toSeconds(nanos);
    return seconds == (int) seconds;
  }
}
