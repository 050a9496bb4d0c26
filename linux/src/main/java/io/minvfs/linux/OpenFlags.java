package io.minvfs.linux;

import com.sun.jna.Platform;

/** The flags of {@code open} whose values depend on the processor. */
final class OpenFlags {
  private static final boolean ARM = Platform.isARM();
  private static final boolean POWER = Platform.isPPC();

  static final int O_DIRECTORY = ARM || POWER ? 0x4000 : 0x10000;
  static final int O_NOFOLLOW = ARM || POWER ? 0x8000 : 0x20000;

  /** Without it, a 32-bit process cannot open a file of 2 GiB. */
  static final int O_LARGEFILE = Binding.WIDE ? 0 : ARM ? 0x20000 : POWER ? 0x10000 : 0x8000;

  private OpenFlags() {}
}
