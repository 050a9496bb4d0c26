package io.minvfs.linux;

import com.sun.jna.Native;
import com.sun.jna.Platform;
import java.nio.charset.Charset;

/** Ties {@code native} methods to the C library, and knows what differs between processors. */
final class Binding {
  /** Whether pointers, {@code long} and {@code size_t} have 64 bits. */
  static final boolean WIDE = Platform.is64Bit();

  static final Charset OF_PATHS = Charset.forName(System.getProperty("sun.jnu.encoding", "UTF-8"));

  private Binding() {}

  /**
   * Binds each native method of a class to the C function of its name. Such a direct call allocates
   * nothing while its arguments are primitives and pointers.
   *
   * @throws LinkageError if this is not Linux, JNA cannot load, or a function is missing
   */
  static void bind(Class<?> holder) {
    if (!Platform.isLinux()) {
      throw new UnsatisfiedLinkError("this system is not Linux");
    }
    Native.register(holder, Platform.C_LIBRARY_NAME);
  }

  /** Like {@link #bind}, for calls that their users can do without. Returns whether it worked. */
  static boolean tryBind(Class<?> holder) {
    try {
      bind(holder);
      return Libc.isAvailable();
    } catch (LinkageError e) {
      return false;
    }
  }

  /** Encodes a path as Java's own file calls do, with the zero that ends a C string. */
  static byte[] cString(String path) {
    return (path + '\0').getBytes(OF_PATHS);
  }
}
