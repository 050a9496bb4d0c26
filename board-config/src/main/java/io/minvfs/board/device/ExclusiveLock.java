package io.minvfs.board.device;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;
import static java.nio.file.StandardOpenOption.WRITE;

import java.io.Closeable;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.HashSet;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Keeps a second user off an image, since two mounts would each overwrite the other's journal. It
 * is the system's lock on an empty file, so it ends with its process, however that dies.
 */
final class ExclusiveLock implements Closeable {
  /**
   * Closing any descriptor of a file drops the process's lock, so a held file is never reopened.
   */
  private static final Set<Path> HELD = new HashSet<>();

  private final Path file;
  private final FileChannel channel;

  private ExclusiveLock(Path file, FileChannel channel) {
    this.file = file;
    this.channel = channel;
  }

  /** Locks a file in a directory. Messages call the thing that it guards {@code subject}. */
  static ExclusiveLock on(Path directory, String name, String subject, String cure)
      throws IOException {
    synchronized (HELD) {
      Path file;
      boolean ours;
      FileChannel channel;
      try {
        file = directory.toRealPath().resolve(name);
        ours = HELD.contains(file);
        channel = ours ? null : tryLock(file);
      } catch (IOException e) {
        throw new IOException(
            "cannot lock "
                + subject
                + ": "
                + directory.resolve(name)
                + " cannot be written; "
                + cure,
            e);
      }
      if (channel == null) {
        throw new IOException(
            ours
                ? subject
                    + " is already in use by this program; close that Board first, or share it"
                : subject
                    + " is in use by another process; wait for it, or unmount the volume if it is mounted");
      }
      HELD.add(file);
      return new ExclusiveLock(file, channel);
    }
  }

  private static @Nullable FileChannel tryLock(Path file) throws IOException {
    createForEveryone(file);
    FileChannel channel = null;
    boolean locked = false;
    try {
      Object identity = identity(file);
      channel = FileChannel.open(file, WRITE, NOFOLLOW_LINKS);
      // The last holder may have deleted the file meanwhile, and a lock on that guards nothing.
      locked = channel.tryLock() != null && Objects.equals(identity, identity(file));
    } catch (NoSuchFileException | OverlappingFileLockException e) {
      return null;
    } finally {
      if (channel != null && !locked) {
        channel.close();
      }
    }
    return locked ? channel : null;
  }

  /** A file that root's service left behind must not shut out the next user. */
  private static void createForEveryone(Path file) throws IOException {
    try {
      Files.createFile(file);
      Files.setPosixFilePermissions(file, PosixFilePermissions.fromString("rw-rw-rw-"));
    } catch (FileAlreadyExistsException | UnsupportedOperationException | NoSuchFileException e) {
      // Someone else made or took it, or this system has no modes. Opening it will tell.
    }
  }

  private static @Nullable Object identity(Path file) throws IOException {
    return Files.readAttributes(file, BasicFileAttributes.class, NOFOLLOW_LINKS).fileKey();
  }

  /** Removes the file, then unlocks. */
  void delete() throws IOException {
    try {
      Files.deleteIfExists(file);
    } finally {
      close();
    }
  }

  @Override
  public void close() throws IOException {
    synchronized (HELD) {
      if (channel.isOpen()) {
        HELD.remove(file);
        channel.close();
      }
    }
  }
}
