package io.minvfs.cli;

import static org.junit.jupiter.api.Assumptions.abort;

import java.io.IOException;
import java.math.BigInteger;
import java.nio.file.Files;
import java.nio.file.Path;

/** Skips a test where the host cannot mount, except in CI, where it then fails. */
public final class HostFuse {
  private HostFuse() {}

  /** A container may have the device and still lack the power to mount, which is bit 21. */
  public static void require() throws IOException {
    Path status = Path.of("/proc/self/status");
    boolean usable =
        Files.isWritable(Path.of("/dev/fuse"))
            && new BigInteger(
                    Files.readString(status).replaceAll("(?s).*CapBnd:\\s*(\\w+).*", "$1"), 16)
                .testBit(21);
    if (!usable && !"true".equals(System.getenv("CI"))) {
      System.out.println("Skipping the tests of mount, which need the right to use FUSE");
      abort("needs the right to use FUSE");
    }
  }
}
