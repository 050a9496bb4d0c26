package io.minvfs.eval.survey;

/**
 * What {@code lstat} says about one entry. Times are seconds since 1970.
 *
 * @param size for a symlink, the bytes in its target
 * @param capacity the bytes of storage that it takes
 */
public record EntryStat(
    Kind kind,
    long device,
    long inode,
    long links,
    long size,
    long capacity,
    long accessed,
    long modified,
    long changed) {

  /** The kinds of entry that a survey tells apart. */
  public enum Kind {
    FILE,
    DIRECTORY,
    SYMLINK,
    /** A device, socket or pipe. */
    SPECIAL
  }

  /** Names a file on one machine. */
  record Id(long device, long inode) {}

  Id id() {
    return new Id(device, inode);
  }
}
