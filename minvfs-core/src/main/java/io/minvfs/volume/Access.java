package io.minvfs.volume;

/**
 * The twelve permission bits and the owner of a new file. A volume stores them and enforces none.
 */
public record Access(int mode, int uid, int gid) {
  /** Root's {@code rw-r--r--}. */
  public static final Access FILE = new Access(0644, 0, 0);

  /** Root's {@code rwxr-xr-x}. */
  public static final Access DIRECTORY = new Access(0755, 0, 0);

  public Access withMode(int other) {
    return new Access(other, uid, gid);
  }
}
