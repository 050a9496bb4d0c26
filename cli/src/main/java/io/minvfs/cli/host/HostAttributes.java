package io.minvfs.cli.host;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;

import io.minvfs.linux.HostFiles;
import io.minvfs.linux.HostXattrs;
import io.minvfs.volume.FileType;
import io.minvfs.volume.Stat;
import java.io.IOException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributeView;
import java.nio.file.attribute.FileTime;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Gives a copy on the host the owner, extended attributes, times and mode of the original, never
 * through a symlink. What the host refuses does not stop the rest.
 */
public final class HostAttributes {
  private static final int SET_ID_BITS = 06000;
  private static final int GROUP_BITS = 070;

  /** A 32-bit Java cuts the seconds of a time down to 32 bits, and reports success. */
  private static final boolean NARROW = "32".equals(System.getProperty("sun.arch.data.model"));

  private @Nullable IOException firstRefusal;

  /**
   * The order matters: a new owner clears the set-id bits and capabilities, and the mode may forbid
   * the rest.
   *
   * @param xattrs null to leave the extended attributes alone
   */
  public void apply(Path path, Stat stat, @Nullable Map<String, byte[]> xattrs) {
    // A program must not come to run as a user whom its author did not choose.
    int mode = trySetOwner(path, stat) ? stat.mode() : stat.mode() & ~SET_ID_BITS;
    // With an ACL, the group's bits are a limit on its entries. Without it they would be a grant.
    int safeMode = xattrs == null || setXattrs(path, xattrs) ? mode : mode & ~GROUP_BITS;
    attempt(() -> setTimes(path, stat));
    if (stat.type() != FileType.SYMLINK) {
      attempt(() -> Files.setAttribute(path, "unix:mode", safeMode));
    }
  }

  /** Returns why the host first refused an attribute, as FAT does, or null if it never did. */
  public @Nullable IOException firstRefusal() {
    return firstRefusal;
  }

  /** Returns false if an ACL that governs access could not be set. */
  private boolean setXattrs(Path path, Map<String, byte[]> xattrs) {
    attempt(
        () -> {
          for (String name : HostXattrs.names(path)) {
            if (XattrNames.ACLS.contains(name)) {
              HostXattrs.remove(path, name);
            }
          }
        });
    // That ACL comes last, because it may take away the right to write the others.
    xattrs.forEach(
        (name, value) -> {
          if (!name.equals(XattrNames.ACCESS_ACL)) {
            attempt(() -> HostXattrs.set(path, name, value));
          }
        });
    byte[] acl = xattrs.get(XattrNames.ACCESS_ACL);
    return acl == null || attempt(() -> HostXattrs.set(path, XattrNames.ACCESS_ACL, acl));
  }

  private interface Change {
    void make() throws IOException;
  }

  private boolean attempt(Change change) {
    try {
      change.make();
      return true;
    } catch (IOException e) {
      firstRefusal = firstRefusal == null ? e : firstRefusal;
      return false;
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
    // Java opens a file to set its times, which would wait on a FIFO and disturb a device.
    boolean special = stat.type().isSpecial();
    boolean beyondJava =
        wraps || special || stat.type() == FileType.SYMLINK || access < 0 || modify < 0;
    if (beyondJava && HostFiles.setTimes(path, access, modify)) {
      return;
    }
    if (special) {
      throw new FileSystemException(path.toString(), null, "cannot set a special file's times");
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
