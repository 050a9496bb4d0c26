package io.minvfs.cli.tree;

import io.minvfs.error.Errno;
import io.minvfs.error.VolumeException;
import io.minvfs.volume.FileType;
import io.minvfs.volume.Stat;
import io.minvfs.volume.Volume;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** Paths on a volume, as plain strings. None is simplified: only the volume knows where ".." is. */
public final class VolumePaths {
  private VolumePaths() {}

  public static String join(String directory, String name) {
    return directory.endsWith("/") ? directory + name : directory + "/" + name;
  }

  public static String withoutTrailingSlashes(String path) {
    int end = path.length();
    while (end > 1 && path.charAt(end - 1) == '/') {
      end--;
    }
    return path.substring(0, end);
  }

  /** Returns the last name, which is empty for the root. */
  public static String name(String path) {
    String bare = withoutTrailingSlashes(path);
    return bare.substring(bare.lastIndexOf('/') + 1);
  }

  public static String parent(String path) {
    String bare = withoutTrailingSlashes(path);
    return bare.substring(0, Math.max(bare.lastIndexOf('/'), 0)) + "/";
  }

  /** Like {@link Volume#stat}, but returns null if nothing is there. */
  public static @Nullable Stat find(Volume volume, String path, boolean follow) throws IOException {
    try {
      return volume.stat(path, follow);
    } catch (VolumeException e) {
      if (e.errno() == Errno.ENOENT) {
        return null;
      }
      throw e;
    }
  }

  /** Follows a symlink that leads somewhere, and describes one that does not. */
  public static Stat statTargetOrLink(Volume volume, String path) throws IOException {
    try {
      return volume.stat(path, true);
    } catch (VolumeException e) {
      if (e.errno() == Errno.EIO) {
        throw e;
      }
      return volume.stat(path, false);
    }
  }

  /** Returns whether {@code path} leads to a directory, through symlinks if need be. */
  public static boolean isDirectory(Volume volume, String path) throws IOException {
    return find(volume, path, false) != null
        && statTargetOrLink(volume, path).type() == FileType.DIRECTORY;
  }
}
