package io.minvfs.volume;

import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * A file of any kind, to be made with all its attributes in one atomic step.
 *
 * @param device as in {@link Stat}
 * @param target empty, unless this is a symlink
 * @param umask null to take the mode and the extended attributes exactly as they are
 */
public record NewFile(
    FileType type,
    Access access,
    int device,
    String target,
    Map<String, byte[]> xattrs,
    @Nullable Integer umask) {

  /** Describes a file, a directory, a FIFO or a socket. */
  public static NewFile of(FileType type, Access access) {
    return device(type, access, 0);
  }

  public static NewFile device(FileType type, Access access, int device) {
    return new NewFile(type, access, type.isDevice() ? device : 0, "", Map.of(), null);
  }

  /** The target is kept exactly, up to 4,095 bytes. The mode is always 0777. */
  public static NewFile symlink(String target, Access access) {
    return new NewFile(FileType.SYMLINK, access.withMode(0777), 0, target, Map.of(), null);
  }

  public NewFile withXattrs(Map<String, byte[]> values) {
    return new NewFile(type, access, device, target, values, umask);
  }

  /** Narrows the mode as Linux does: by the directory's default ACL, or else by this mask. */
  public NewFile withUmask(int mask) {
    return new NewFile(type, access, device, target, xattrs, mask);
  }
}
