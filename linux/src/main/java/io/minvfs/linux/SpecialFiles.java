package io.minvfs.linux;

import java.io.IOException;
import java.nio.file.FileSystemException;
import java.nio.file.Path;

/** Makes FIFOs, sockets and device nodes on the host, which Java cannot. */
public final class SpecialFiles {
  /** The GNU C library has had {@code mknod} as a function of its own since version 2.33. */
  private static final boolean AVAILABLE = Binding.tryBind(C.class);

  private SpecialFiles() {}

  /**
   * Makes one, as {@code mknod} does. Only root may make a device node.
   *
   * @param mode the file's type and permissions, as in {@code st_mode}
   * @param device a device's number in the kernel's 32 bits, which are the low half of a {@code
   *     dev_t}
   */
  public static void make(Path file, int mode, int device) throws IOException {
    if (!AVAILABLE) {
      throw new FileSystemException(
          file.toString(), null, "making a special file needs Linux with glibc 2.33 or later");
    }
    if (C.mknod(Binding.cString(file.toString()), mode, Integer.toUnsignedLong(device)) < 0) {
      throw new FileSystemException(file.toString(), null, Errno.describe(Errno.last()));
    }
  }

  private static final class C {
    /** A {@code dev_t} has 64 bits on every processor. */
    static native int mknod(byte[] path, int mode, long device);
  }
}
