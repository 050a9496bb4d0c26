package io.minvfs.fuse;

import io.minvfs.linux.Errno;
import io.minvfs.linux.Libc;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.locks.LockSupport;

/**
 * A lock on the directory that a mount covers, held until the serving process has let go of its
 * chips. Whoever uncovers the directory can wait for that, without knowing the process or the
 * board. The kernel ends the lock however the process dies.
 */
final class DirectoryLock implements AutoCloseable {
  private static final Duration PAUSE = Duration.ofMillis(2);
  private static final Duration WAIT_TO_MOUNT = Duration.ofSeconds(5);
  private static final Duration WAIT_FOR_THE_END = Duration.ofSeconds(60);

  private int fd;

  private DirectoryLock(Path directory) {
    this.fd = Libc.open(directory.toString(), Libc.O_RDONLY);
  }

  /** Lets an earlier mount finish first. If the lock cannot be had, the mount does without. */
  static DirectoryLock take(Path directory) {
    DirectoryLock lock = new DirectoryLock(directory);
    lock.await(WAIT_TO_MOUNT);
    return lock;
  }

  static void awaitFree(Path directory) throws IOException {
    try (DirectoryLock lock = new DirectoryLock(directory)) {
      if (!lock.await(WAIT_FOR_THE_END)) {
        throw new IOException(
            directory
                + " is unmounted, but its 'minvfs mount' still runs. The volume may be mounted"
                + " elsewhere too: see 'findmnt -t "
                + Mounter.TYPE
                + "'");
      }
    }
  }

  @Override
  public void close() {
    if (fd >= 0) {
      Libc.close(fd);
      fd = -1;
    }
  }

  /** Takes the lock, and returns false if another still has it when the time is up. */
  private boolean await(Duration limit) {
    long start = System.nanoTime();
    while (fd >= 0 && Libc.tryLock(fd) < 0 && Errno.last() == Errno.EAGAIN) {
      if (System.nanoTime() - start > limit.toNanos()) {
        return false;
      }
      LockSupport.parkNanos(PAUSE.toNanos());
    }
    return true;
  }
}
