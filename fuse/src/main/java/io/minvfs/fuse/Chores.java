package io.minvfs.fuse;

import io.minvfs.volume.Volume;
import java.io.IOException;
import java.util.concurrent.TimeUnit;

/** What a mount does by itself, between requests. With nothing to do, it touches neither chip. */
final class Chores {
  /** Programs that never sync count on a cut costing them seconds, as on other file systems. */
  private static final long WRITE_BACK_NANOS = TimeUnit.SECONDS.toNanos(5);

  private final Volume volume;
  private final FailureLog log;
  private long writeBackAt = System.nanoTime() + WRITE_BACK_NANOS;

  Chores(Volume volume, FailureLog log) {
    this.volume = volume;
    this.log = log;
  }

  void noteRequest() {}

  int millisToNext() {
    long nanos = writeBackAt - System.nanoTime();
    return nanos <= 0 ? 0 : 1 + (int) TimeUnit.NANOSECONDS.toMillis(nanos);
  }

  void doWhatIsDue() {
    long now = System.nanoTime();
    if (now - writeBackAt >= 0) {
      writeBackAt = now + WRITE_BACK_NANOS;
      writeBack();
    }
  }

  private void writeBack() {
    try {
      volume.sync();
    } catch (IOException e) {
      // The bytes stay in RAM, so the program hears of it too, at its next fsync or close.
      log.say("unsynced data cannot be saved: " + e.getMessage());
    }
  }
}
