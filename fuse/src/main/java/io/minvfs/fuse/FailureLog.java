package io.minvfs.fuse;

import io.minvfs.error.VolumeException;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Tells the cause of each failure that an errno cannot explain, without flooding the log. */
final class FailureLog {
  private static final long QUIET_NANOS = TimeUnit.MINUTES.toNanos(1);

  private final Consumer<String> out;
  private String last = "";
  private long lastNanos;

  FailureLog(Consumer<String> out) {
    this.out = out;
  }

  void note(@Nullable VolumeException failure) {
    if (failure != null) {
      switch (failure.errno()) {
        case EIO, ENOSPC, EROFS, ENODEV -> say(String.valueOf(failure.getMessage()));
        default -> {}
      }
    }
  }

  void say(String message) {
    long now = System.nanoTime();
    if (!message.equals(last) || now - lastNanos > QUIET_NANOS) {
      last = message;
      lastNanos = now;
      out.accept(message);
    }
  }
}
