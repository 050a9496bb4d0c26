package io.minvfs.linux;

import com.sun.jna.Pointer;
import java.io.IOException;
import java.lang.ref.Reference;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * The calls on a file descriptor. As in C, each returns -1 when it fails, and {@link Errno#last}
 * then says why. Only {@link #open} allocates. Ask {@link #isAvailable} or {@link #require} before
 * the first use of this package.
 */
public final class Libc {
  public static final int O_RDONLY = 0;
  public static final int O_WRONLY = 1;
  public static final int O_RDWR = 2;
  public static final int O_NONBLOCK = 0x800;
  public static final int O_SYNC = 0x101000;

  static final int O_CLOEXEC = 0x80000;

  private static final int LOCK_EX = 2;
  private static final int LOCK_NB = 4;

  /** Why native calls cannot be made, or null if they can. */
  private static final @Nullable String UNAVAILABLE = bind();

  private Libc() {}

  /** Returns false off Linux, and where JNA cannot unpack and run its own library. */
  public static boolean isAvailable() {
    return UNAVAILABLE == null;
  }

  /**
   * Fails with the cause and the cure unless native calls can be made.
   *
   * @param purpose what needs them, such as a device's name
   */
  public static void require(String purpose) throws IOException {
    if (UNAVAILABLE != null) {
      throw new IOException(
          "cannot load the native code for "
              + purpose
              + " ("
              + UNAVAILABLE
              + "); it needs Linux, JNA, and a directory where programs may be written and run: name one with -Djna.tmpdir=DIR");
    }
  }

  /** Opens an existing file of any size. Child processes do not inherit the descriptor. */
  public static int open(String path, int flags) {
    return C.open(Binding.cString(path), flags | O_CLOEXEC | OpenFlags.O_LARGEFILE);
  }

  public static int close(int fd) {
    return C.close(fd);
  }

  /** Reads into the start of a buffer, and returns the number of bytes. */
  public static int read(int fd, NativeBuffer into, int length) {
    Objects.checkFromIndexSize(0, length, into.bytes().capacity());
    try {
      return Binding.WIDE
          ? (int) Wide.read(fd, into.pointer(), length)
          : Narrow.read(fd, into.pointer(), length);
    } finally {
      Reference.reachabilityFence(into);
    }
  }

  /** Writes from the start of a buffer, and returns the number of bytes. */
  public static int write(int fd, NativeBuffer from, int length) {
    Objects.checkFromIndexSize(0, length, from.bytes().capacity());
    try {
      return Binding.WIDE
          ? (int) Wide.write(fd, from.pointer(), length)
          : Narrow.write(fd, from.pointer(), length);
    } finally {
      Reference.reachabilityFence(from);
    }
  }

  /** Sends a request to a device's driver. The buffer must hold the structure that it takes. */
  public static int ioctl(int fd, int request, NativeBuffer argument) {
    try {
      return Binding.WIDE
          ? Wide.ioctl(fd, Integer.toUnsignedLong(request), argument.pointer())
          : Narrow.ioctl(fd, request, argument.pointer());
    } finally {
      Reference.reachabilityFence(argument);
    }
  }

  /**
   * Takes the exclusive {@code flock} of an open file or device, or fails with {@link Errno#EAGAIN}
   * if another descriptor has it, even in this process. The lock ends when the descriptor is
   * closed, however the process dies.
   */
  public static int tryLock(int fd) {
    return C.flock(fd, LOCK_EX | LOCK_NB);
  }

  private static @Nullable String bind() {
    try {
      Binding.bind(C.class);
      Binding.bind(Binding.WIDE ? Wide.class : Narrow.class);
      return null;
    } catch (LinkageError e) {
      return e.toString().lines().findFirst().orElse("");
    }
  }

  private static final class C {
    static native int open(byte[] path, int flags);

    static native int close(int fd);

    static native int flock(int fd, int operation);
  }

  private static final class Wide {
    static native long read(int fd, Pointer into, long length);

    static native long write(int fd, Pointer from, long length);

    static native int ioctl(int fd, long request, Pointer argument);
  }

  private static final class Narrow {
    static native int read(int fd, Pointer into, int length);

    static native int write(int fd, Pointer from, int length);

    static native int ioctl(int fd, int request, Pointer argument);
  }
}
