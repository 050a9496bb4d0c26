package io.minvfs.linux;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.jna.NativeLong;
import java.io.IOException;
import java.nio.file.FileSystemException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.ToLongFunction;
import org.jspecify.annotations.Nullable;

/**
 * The extended attributes of the host's files, never through a symlink. Java reaches only those
 * that start with {@code user.}, and so no access control list. Where the system or the file system
 * has no attributes, every file has none, and setting one fails.
 */
public final class HostXattrs {
  private static final boolean AVAILABLE = Binding.tryBind(C.class);

  private HostXattrs() {}

  /** Returns the names that the user may see. Bytes that are not UTF-8 become U+FFFD. */
  public static List<String> names(Path file) throws IOException {
    byte[] path = Binding.cString(file.toString());
    byte[] list =
        AVAILABLE ? fetch(file, into -> C.llistxattr(path, into, size(into)).longValue()) : null;
    List<String> names = new ArrayList<>();
    for (int start = 0, end = 0; list != null && end < list.length; end++) {
      if (list[end] == 0) {
        names.add(new String(list, start, end - start, UTF_8));
        start = end + 1;
      }
    }
    return names;
  }

  /** Returns the value of one of the {@link #names}, or null if it has gone since. */
  public static byte @Nullable [] get(Path file, String name) throws IOException {
    byte[] path = Binding.cString(file.toString());
    return fetch(file, into -> C.lgetxattr(path, cName(name), into, size(into)).longValue());
  }

  public static void set(Path file, String name, byte[] value) throws IOException {
    if (!AVAILABLE) {
      throw new FileSystemException(
          file.toString(), null, "this system has no extended attributes");
    }
    if (C.lsetxattr(Binding.cString(file.toString()), cName(name), value, size(value), 0) < 0) {
      throw failure(file);
    }
  }

  /** Removes one of the {@link #names}. */
  public static void remove(Path file, String name) throws IOException {
    if (C.lremovexattr(Binding.cString(file.toString()), cName(name)) < 0) {
      throw failure(file);
    }
  }

  /** Asks for the size with an empty buffer, then for the bytes, and again if they grew between. */
  private static byte @Nullable [] fetch(Path file, ToLongFunction<byte[]> call)
      throws IOException {
    while (true) {
      long size = call.applyAsLong(new byte[0]);
      byte[] bytes = new byte[(int) Math.max(size, 0)];
      long count = size > 0 ? call.applyAsLong(bytes) : size;
      if (count >= 0) {
        return Arrays.copyOf(bytes, (int) count);
      }
      if (Errno.last() == Errno.ENODATA || Errno.last() == Errno.EOPNOTSUPP) {
        return null;
      }
      if (Errno.last() != Errno.ERANGE) {
        throw failure(file);
      }
    }
  }

  private static IOException failure(Path file) {
    return new FileSystemException(file.toString(), null, Errno.describe(Errno.last()));
  }

  private static byte[] cName(String name) {
    return (name + '\0').getBytes(UTF_8);
  }

  /** On Linux, {@code size_t} is as wide as {@code long}. */
  private static NativeLong size(byte[] bytes) {
    return new NativeLong(bytes.length);
  }

  private static final class C {
    static native NativeLong llistxattr(byte[] path, byte[] into, NativeLong size);

    static native NativeLong lgetxattr(byte[] path, byte[] name, byte[] into, NativeLong size);

    static native int lsetxattr(byte[] path, byte[] name, byte[] value, NativeLong size, int flags);

    static native int lremovexattr(byte[] path, byte[] name);
  }
}
