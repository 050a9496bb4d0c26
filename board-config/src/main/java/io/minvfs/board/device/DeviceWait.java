package io.minvfs.board.device;

import io.minvfs.hal.linux.DeviceException;
import io.minvfs.text.Printable;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Waits for devices that are not there yet, not yet permitted, or still in use. A service needs
 * this early in a boot: if its first start fails, systemd gives up the units that require it, and
 * does not come back to them when a later start succeeds.
 */
final class DeviceWait {
  private static final String VARIABLE = "MINVFS_DEVICE_WAIT";
  private static final int RETRY_MILLIS = 50;

  /** Opens a device. */
  interface Attempt<T> {
    T open() throws IOException;
  }

  private final long deadline;

  /** Starts the wait, which all of a board's devices share. Without seconds, there is none. */
  DeviceWait(@Nullable String seconds) throws IOException {
    String text = seconds == null || seconds.isBlank() ? "0" : seconds.strip();
    if (!text.matches("[0-9]{1,6}")) {
      throw new IOException(
          VARIABLE + " is " + Printable.quote(text) + "; set it to a whole number of seconds");
    }
    deadline = System.nanoTime() + TimeUnit.SECONDS.toNanos(Long.parseLong(text));
  }

  static DeviceWait fromEnvironment() throws IOException {
    return new DeviceWait(System.getenv(VARIABLE));
  }

  <T> T open(Attempt<T> attempt) throws IOException {
    while (true) {
      try {
        return attempt.open();
      } catch (DeviceException e) {
        if (System.nanoTime() - deadline >= 0) {
          throw e;
        }
      }
      try {
        Thread.sleep(RETRY_MILLIS);
      } catch (InterruptedException e) {
        Thread.currentThread().interrupt();
        throw new InterruptedIOException("interrupted while waiting for the board's devices");
      }
    }
  }
}
