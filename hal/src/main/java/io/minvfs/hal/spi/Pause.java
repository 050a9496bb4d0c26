package io.minvfs.hal.spi;

import java.util.concurrent.locks.LockSupport;

/** Waits out a chip's delay. An interrupt neither shortens the wait nor is lost. */
final class Pause {
  /** Linux wakes a sleeper about this much late, which is more than a page read takes. */
  private static final long OVERSLEEP_NANOS = 100_000;

  private Pause() {}

  static void nanos(long nanos) {
    long end = System.nanoTime() + nanos;
    for (long left = nanos; left > 0; left = end - System.nanoTime()) {
      if (left > OVERSLEEP_NANOS) {
        LockSupport.parkNanos(left - OVERSLEEP_NANOS);
      } else {
        Thread.onSpinWait();
      }
    }
  }
}
