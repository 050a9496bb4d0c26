package io.minvfs.volume;

import org.jspecify.annotations.Nullable;

/** The kinds of file that a volume holds. */
public enum FileType {
  REGULAR(0100000),
  DIRECTORY(0040000),
  SYMLINK(0120000),
  FIFO(0010000),
  SOCKET(0140000),
  CHARACTER_DEVICE(0020000),
  BLOCK_DEVICE(0060000);

  private static final int TYPE_BITS = 0170000;

  private final int modeBits;

  FileType(int modeBits) {
    this.modeBits = modeBits;
  }

  /** Returns the kind that Linux's {@code st_mode} names, or null if it names none. */
  public static @Nullable FileType ofMode(int mode) {
    for (FileType type : values()) {
      if (type.modeBits == (mode & TYPE_BITS)) {
        return type;
      }
    }
    return null;
  }

  /** Returns this kind's part of {@code st_mode}. */
  public int modeBits() {
    return modeBits;
  }

  /** Returns whether a file of this kind is only a name for something that the kernel provides. */
  public boolean isSpecial() {
    return this != REGULAR && this != DIRECTORY && this != SYMLINK;
  }

  public boolean isDevice() {
    return this == CHARACTER_DEVICE || this == BLOCK_DEVICE;
  }
}
