package io.minvfs.linux;

import java.nio.file.Path;
import java.util.stream.LongStream;

/**
 * The calls that a faithful copy of a file needs and Java 17 lacks. Each says when it could not do
 * its job, as on another system, and the caller then makes do with what Java has. JNA is slow to
 * load, so a copy that needs none of them should not touch this class.
 */
public final class HostFiles {
  private static final int SEEK_DATA = 3;
  private static final int SEEK_HOLE = 4;
  private static final long NANOS_PER_SECOND = 1_000_000_000;

  /**
   * The call that takes 64-bit times on every 32-bit processor, from Linux 5.1 on. The C library's
   * {@code utimensat} takes 32-bit ones there, which end in 2038.
   */
  private static final int SYS_UTIMENSAT_TIME64 = 412;

  private static final boolean AVAILABLE = Binding.tryBind(C.class);

  private HostFiles() {}

  /**
   * Returns the start and the end of each range of a file that holds data, in turn. That is the
   * whole file if the system cannot tell.
   */
  public static long[] dataRanges(Path file, long size) {
    int fd = AVAILABLE ? Libc.open(file.toString(), Libc.O_RDONLY) : -1;
    if (fd < 0) {
      return new long[] {0, size};
    }
    try {
      return dataRanges(fd, size);
    } finally {
      Libc.close(fd);
    }
  }

  /** Like {@link #dataRanges(Path, long)}, for an open file. */
  public static long[] dataRanges(int fd, long size) {
    if (!AVAILABLE) {
      return new long[] {0, size};
    }
    LongStream.Builder ranges = LongStream.builder();
    for (long end = 0; end < size; ) {
      long start = C.lseek64(fd, end, SEEK_DATA);
      if (start >= size || (start < 0 && Errno.last() == Errno.ENXIO)) {
        break;
      }
      end = start < 0 ? start : Math.min(size, C.lseek64(fd, start, SEEK_HOLE));
      if (end <= start) {
        return new long[] {0, size};
      }
      ranges.add(start).add(end);
    }
    return ranges.build().toArray();
  }

  /** Makes a symlink with its target exactly as given; Java drops doubled and trailing slashes. */
  public static boolean symlink(String target, Path link) {
    return AVAILABLE && C.symlink(Binding.cString(target), Binding.cString(link.toString())) == 0;
  }

  /**
   * Sets times to the nanosecond, never through a symlink. Java loses them on a symlink, before
   * 1970, and on a 32-bit system after 2038.
   */
  public static boolean setTimes(Path path, long accessNanos, long modifyNanos) {
    if (!AVAILABLE) {
      return false;
    }
    long[] times = {
      Math.floorDiv(accessNanos, NANOS_PER_SECOND), Math.floorMod(accessNanos, NANOS_PER_SECOND),
      Math.floorDiv(modifyNanos, NANOS_PER_SECOND), Math.floorMod(modifyNanos, NANOS_PER_SECOND)
    };
    byte[] name = Binding.cString(path.toString());
    int here = Directories.AT_FDCWD;
    int flags = Directories.AT_SYMLINK_NOFOLLOW;
    return (Binding.WIDE
            ? C.utimensat(here, name, times, flags)
            : C.syscall(SYS_UTIMENSAT_TIME64, here, name, times, flags))
        == 0;
  }

  private static final class C {
    static native long lseek64(int fd, long offset, int whence);

    static native int symlink(byte[] target, byte[] link);

    /** For 64-bit processors only. */
    static native int utimensat(int directory, byte[] name, long[] times, int flags);

    /** For 32-bit processors only. */
    static native int syscall(int number, int directory, byte[] name, long[] times, int flags);
  }
}
