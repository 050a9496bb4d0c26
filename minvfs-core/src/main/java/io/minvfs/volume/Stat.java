package io.minvfs.volume;

/**
 * A file's attributes. Times are nanoseconds since 1970.
 *
 * @param inode unique among existing files, and constant for a file's life
 * @param mode the twelve permission bits
 * @param links a directory counts 2 plus its subdirectories; an unlinked open file counts 0
 * @param size for a symlink, the bytes in its target; for a directory, 0
 * @param allocatedBytes the NAND pages that hold the file or are promised to it
 * @param device a device node's number, as Linux packs it: bits 8 to 19 are the major number, and
 *     the rest the minor. For any other file, 0
 */
public record Stat(
    long inode,
    FileType type,
    int mode,
    int uid,
    int gid,
    int links,
    long size,
    long allocatedBytes,
    long accessNanos,
    long modifyNanos,
    long changeNanos,
    int device) {

  /** Returns {@code st_mode}: the file's type above its permission bits. */
  public int unixMode() {
    return type.modeBits() | mode;
  }

  public Stat withOwner(int user, int group) {
    return new Stat(
        inode,
        type,
        mode,
        user,
        group,
        links,
        size,
        allocatedBytes,
        accessNanos,
        modifyNanos,
        changeNanos,
        device);
  }
}
