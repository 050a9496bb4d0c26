package io.minvfs.cli.host;

import com.sun.jna.Function;
import com.sun.jna.Native;
import com.sun.jna.NativeLibrary;
import com.sun.jna.NativeLong;
import com.sun.jna.Platform;
import io.minvfs.cli.host.HostEntry.Extent;
import java.nio.charset.Charset;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The three Linux calls that a faithful copy needs and Java 17 lacks. Each says when it could not
 * do its job, as on another system, and the caller then makes do with what Java has. JNA is slow to
 * load, so a copy that needs none of them never touches this class.
 */
public final class Libc {
  private static final int O_RDONLY = 0;
  private static final int SEEK_DATA = 3;
  private static final int SEEK_HOLE = 4;
  private static final int ENXIO = 6;
  private static final int AT_FDCWD = -100;
  private static final int AT_SYMLINK_NOFOLLOW = 0x100;
  private static final long NANOS_PER_SECOND = 1_000_000_000;
  private static final @Nullable NativeLibrary LIBRARY = load();

  private Libc() {}

  /** Returns the ranges that hold data, which is the whole file if the system cannot tell. */
  static List<Extent> dataExtents(Path file, long size) {
    List<Extent> whole = List.of(new Extent(0, size));
    if (LIBRARY == null) {
      return whole;
    }
    boolean wide = Platform.is64Bit();
    Object[] forReading = {cString(file.toString()), O_RDONLY};
    int descriptor = LIBRARY.getFunction(wide ? "open" : "open64").invokeInt(forReading);
    if (descriptor < 0) {
      return whole;
    }
    try {
      Function seek = LIBRARY.getFunction(wide ? "lseek" : "lseek64");
      List<Extent> extents = new ArrayList<>();
      for (long end = 0; end < size; ) {
        long start = seek.invokeLong(new Object[] {descriptor, end, SEEK_DATA});
        if (start < 0) {
          return Native.getLastError() == ENXIO ? extents : whole;
        }
        end = seek.invokeLong(new Object[] {descriptor, start, SEEK_HOLE});
        if (end <= start) {
          return whole;
        }
        extents.add(new Extent(start, end));
      }
      return extents;
    } finally {
      LIBRARY.getFunction("close").invokeInt(new Object[] {descriptor});
    }
  }

  /** Makes a symlink with its target exactly as given; Java drops doubled and trailing slashes. */
  public static boolean symlink(String target, Path link) {
    Object[] arguments = {cString(target), cString(link.toString())};
    return LIBRARY != null && LIBRARY.getFunction("symlink").invokeInt(arguments) == 0;
  }

  /** Sets times to the nanosecond, also on a symlink or before 1970, where Java loses them. */
  static boolean setTimes(Path path, long accessNanos, long modifyNanos) {
    if (LIBRARY == null) {
      return false;
    }
    long[] times = {
      Math.floorDiv(accessNanos, NANOS_PER_SECOND), Math.floorMod(accessNanos, NANOS_PER_SECOND),
      Math.floorDiv(modifyNanos, NANOS_PER_SECOND), Math.floorMod(modifyNanos, NANOS_PER_SECOND)
    };
    Object timespecs = times;
    if (NativeLong.SIZE == Integer.BYTES) {
      int[] narrow = Arrays.stream(times).mapToInt(time -> (int) time).toArray();
      if (narrow[0] != times[0] || narrow[2] != times[2]) {
        return false;
      }
      timespecs = narrow;
    }
    Object[] arguments = {AT_FDCWD, cString(path.toString()), timespecs, AT_SYMLINK_NOFOLLOW};
    return LIBRARY.getFunction("utimensat").invokeInt(arguments) == 0;
  }

  private static byte[] cString(String text) {
    return (text + '\0').getBytes(Charset.forName(System.getProperty("sun.jnu.encoding")));
  }

  private static @Nullable NativeLibrary load() {
    try {
      return Platform.isLinux() ? NativeLibrary.getProcess() : null;
    } catch (LinkageError e) {
      return null;
    }
  }
}
