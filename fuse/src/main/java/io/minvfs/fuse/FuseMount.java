package io.minvfs.fuse;

import io.minvfs.linux.Libc;
import io.minvfs.volume.Volume;
import java.io.IOException;
import java.nio.file.Path;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * One mount, from the checks before it to the unmount. Close it after the volume and its chips:
 * that is what {@link #unmount} waits for.
 */
public final class FuseMount implements AutoCloseable {
  /**
   * How to serve.
   *
   * @param allowOther whether users other than the one who mounts may enter
   * @param buffered whether a write may wait in RAM, rather than be durable when it returns
   */
  public record Settings(boolean allowOther, boolean buffered) {}

  private static final String PURPOSE = "FUSE";

  private final Path directory;
  private final DirectoryLock lock;
  private @Nullable Connection connection;
  private boolean stopped;

  private FuseMount(Path directory, DirectoryLock lock) {
    this.directory = directory;
    this.lock = lock;
  }

  /** Checks that the directory can be used, and clears a mount left by a killed process. */
  public static FuseMount prepare(Path where) throws IOException {
    Libc.require(PURPOSE);
    Path directory = MountPoint.resolve(where);
    clearIfDead(directory);
    MountPoint.requireUsable(directory);
    return new FuseMount(directory, DirectoryLock.take(directory));
  }

  /** Unmounts a directory that any process serves, and waits until that has closed its mount. */
  public static void unmount(Path where) throws IOException {
    Libc.require(PURPOSE);
    Path directory = MountPoint.resolve(where);
    if (!MountPoint.hasVolume(directory)) {
      throw new IOException(
          directory + " has no volume mounted on it. 'findmnt -t " + Mounter.TYPE + "' lists them");
    }
    Mounter.unmount(directory, MountPoint.isDead(directory));
    DirectoryLock.awaitFree(directory);
  }

  /**
   * Serves {@code volume} until it is unmounted or {@link #stop} is called. On return the directory
   * is unmounted, and the volume is the caller's to close.
   *
   * @param mounted runs once programs can use the directory, and must not use it itself
   * @param log takes the cause of each failure that an errno cannot explain
   */
  public void serve(Volume volume, Settings settings, Runnable mounted, Consumer<String> log)
      throws IOException {
    int fd = Mounter.mount(directory, volume.isReadOnly(), settings.allowOther());
    try (Connection opened = new Connection(fd)) {
      attach(opened);
      new Session(opened, volume, settings.buffered(), new FailureLog(log)).run(mounted);
    } finally {
      clearIfDead(directory);
    }
  }

  /**
   * Makes {@link #serve} unmount and return, even if programs still use the directory. Their later
   * calls fail. Any thread may call this, at any time.
   */
  public synchronized void stop() {
    stopped = true;
    if (connection != null) {
      connection.stop();
    }
  }

  @Override
  public void close() {
    lock.close();
  }

  private synchronized void attach(Connection opened) {
    connection = opened;
    if (stopped) {
      opened.stop();
    }
  }

  private static void clearIfDead(Path directory) throws IOException {
    if (MountPoint.isDead(directory)) {
      Mounter.unmount(directory, true);
    }
  }
}
