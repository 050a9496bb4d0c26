package io.minvfs.linux;

import com.sun.jna.Pointer;
import java.io.IOException;
import java.lang.ref.Reference;
import java.util.Arrays;

/**
 * Calls relative to an open directory, with names as bytes. Unlike Java's own, they keep names that
 * are not text and reach any depth. They use {@code struct statx} and {@code struct
 * linux_dirent64}, which have the same layout and 64-bit fields on every processor.
 */
public final class Directories {
  /** Stands for the working directory, in place of a descriptor. */
  public static final int AT_FDCWD = -100;

  /** The size of {@code struct statx}. */
  public static final int STATX_BYTES = 256;

  static final int AT_SYMLINK_NOFOLLOW = 0x100;

  private static final int AT_NO_AUTOMOUNT = 0x800;
  private static final int AT_EMPTY_PATH = 0x1000;
  private static final int STATX_BASIC_STATS = 0x7FF;

  private static final boolean AVAILABLE =
      Binding.tryBind(C.class) && statx(AT_FDCWD, new byte[] {'/'}, new NativeBuffer(STATX_BYTES));

  private Directories() {}

  /** Returns false off Linux, before glibc 2.30, and where a sandbox forbids {@code statx}. */
  public static boolean isAvailable() {
    return AVAILABLE;
  }

  /** Opens a directory by its path, following symlinks, and returns the descriptor. */
  public static int open(String path) throws IOException {
    return checked(Libc.open(path, OpenFlags.O_DIRECTORY));
  }

  /** Opens an entry that is a directory, and not a symlink to one. */
  public static int openDirectory(int directory, byte[] name) throws IOException {
    return openEntry(directory, name, OpenFlags.O_DIRECTORY);
  }

  /** Opens an entry for reading. It does not wait, should the entry have become a pipe. */
  public static int openFile(int directory, byte[] name) throws IOException {
    return openEntry(directory, name, Libc.O_NONBLOCK);
  }

  /** Fills a buffer with the next {@code linux_dirent64} records, and returns their length. */
  public static int readEntries(int directory, NativeBuffer into) throws IOException {
    try {
      return checked(C.getdents64(directory, into.pointer(), into.bytes().capacity()));
    } finally {
      Reference.reachabilityFence(into);
    }
  }

  /** Puts an entry's {@code statx} into a buffer. An empty name means the directory itself. */
  public static void stat(int directory, byte[] name, NativeBuffer into) throws IOException {
    if (!statx(directory, name, into)) {
      throw Errno.failure();
    }
  }

  private static boolean statx(int directory, byte[] name, NativeBuffer into) {
    if (into.bytes().capacity() < STATX_BYTES) {
      throw new IllegalArgumentException("the buffer is too small for a statx");
    }
    int flags = AT_SYMLINK_NOFOLLOW | AT_NO_AUTOMOUNT | AT_EMPTY_PATH;
    try {
      return C.statx(directory, terminated(name), flags, STATX_BASIC_STATS, into.pointer()) == 0;
    } finally {
      Reference.reachabilityFence(into);
    }
  }

  private static int openEntry(int directory, byte[] name, int flags) throws IOException {
    return checked(
        C.openat64(directory, terminated(name), flags | OpenFlags.O_NOFOLLOW | Libc.O_CLOEXEC));
  }

  private static byte[] terminated(byte[] name) {
    return Arrays.copyOf(name, name.length + 1);
  }

  private static int checked(int result) throws IOException {
    if (result < 0) {
      throw Errno.failure();
    }
    return result;
  }

  private static final class C {
    static native int openat64(int directory, byte[] name, int flags);

    static native int getdents64(int directory, Pointer buffer, int bytes);

    static native int statx(int directory, byte[] name, int flags, int mask, Pointer result);
  }
}
