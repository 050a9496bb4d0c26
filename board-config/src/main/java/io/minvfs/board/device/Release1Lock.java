package io.minvfs.board.device;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;
import static java.nio.file.StandardOpenOption.READ;

import io.minvfs.hal.linux.DeviceException;
import io.minvfs.text.Printable;
import java.io.Closeable;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;

/**
 * Keeps off a device that release 1.0 has open, as its service does after an upgrade until it is
 * restarted. That release locks a file named after the device, and not the device itself. Where it
 * has left such a file, a shared lock on it keeps the two releases apart.
 */
final class Release1Lock {
  private Release1Lock() {}

  /** Takes the locks for a device, in each directory where that release may have made one. */
  static Closeable on(Path device) throws IOException {
    return on(
        device,
        Stream.of(
                System.getenv("MINVFS_LOCK_DIR"), "/run/lock", System.getProperty("java.io.tmpdir"))
            .filter(Objects::nonNull)
            .distinct()
            .map(Path::of)
            .toList());
  }

  static Closeable on(Path device, List<Path> directories) throws IOException {
    try (Resources locks = new Resources()) {
      for (Path directory : directories) {
        Path file = directory.resolve(fileName(device));
        if (Files.isRegularFile(file, NOFOLLOW_LINKS)
            && Files.isReadable(file)
            && !share(locks.add(FileChannel.open(file, READ, NOFOLLOW_LINKS)))) {
          throw new DeviceException(
              DeviceException.Reason.IN_USE,
              Printable.escape(device.toString())
                  + " is in use by another process, which runs MiNVFS 1.0; stop it, or restart the service");
        }
      }
      return locks.handOver();
    }
  }

  private static String fileName(Path device) throws IOException {
    String real = (Files.exists(device) ? device.toRealPath() : device.toAbsolutePath()).toString();
    String name = real.substring(real.lastIndexOf('/') + 1).replaceAll("[^\\w.]", "_");
    return String.format("minvfs-%.64s-%08x.lock", name, real.hashCode());
  }

  private static boolean share(FileChannel file) throws IOException {
    try {
      return file.tryLock(0, Long.MAX_VALUE, /* shared= */ true) != null;
    } catch (OverlappingFileLockException e) {
      return true; // Two names of one directory, or another Board, which the device's lock stops.
    }
  }
}
