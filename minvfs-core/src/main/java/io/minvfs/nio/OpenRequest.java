package io.minvfs.nio;

import io.minvfs.error.Errno;
import io.minvfs.error.VolumeException;
import io.minvfs.volume.FileType;
import io.minvfs.volume.NewFile;
import io.minvfs.volume.OpenFile;
import io.minvfs.volume.OpenFlag;
import io.minvfs.volume.Volume;
import java.io.IOException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.LinkOption;
import java.nio.file.OpenOption;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.FileAttribute;
import java.util.EnumSet;
import java.util.Objects;

/** The options of one open, checked and turned into the volume's flags, and the open itself. */
final class OpenRequest {
  private final EnumSet<OpenFlag> flags = EnumSet.noneOf(OpenFlag.class);
  private final NewFile ifCreated;
  private boolean read;
  private boolean append;
  private boolean deleteOnClose;
  private long sizeHint;

  private OpenRequest(NewFile ifCreated) {
    this.ifCreated = ifCreated;
  }

  static OpenRequest of(Iterable<? extends OpenOption> options, FileAttribute<?>... attributes) {
    OpenRequest request =
        new OpenRequest(Creator.newFile(FileType.REGULAR, Permissions.initial(0666, attributes)));
    for (OpenOption option : options) {
      request.add(option);
    }
    request.settle();
    return request;
  }

  boolean reads() {
    return read;
  }

  boolean writes() {
    return flags.contains(OpenFlag.WRITE);
  }

  boolean appends() {
    return append;
  }

  MinvfsChannel open(MinvfsPath path, boolean interruptible) throws IOException {
    MinvfsFileSystem fileSystem = path.getFileSystem();
    Watches watches = fileSystem.watches();
    boolean creates = flags.contains(OpenFlag.CREATE) && watches.isWatchedAndMissing(path);
    OpenFile file;
    try {
      Volume volume = fileSystem.volume();
      file =
          sizeHint > 0
              ? openWithRoom(volume, path.onVolume())
              : volume.open(path.onVolume(), flags, ifCreated);
    } catch (VolumeException e) {
      throw failure(path, e);
    }
    if (creates) {
      watches.createdThrough(path);
    } else if (flags.contains(OpenFlag.TRUNCATE)) {
      watches.modified(path, true);
    }
    MinvfsChannel channel = fileSystem.track(new MinvfsChannel(path, file, this, interruptible));
    if (deleteOnClose) {
      deleteNow(path);
    }
    return channel;
  }

  private void add(OpenOption option) {
    if (option instanceof StandardOpenOption standard) {
      switch (standard) {
        case READ -> read = true;
        case WRITE -> flags.add(OpenFlag.WRITE);
        case APPEND -> append = true;
        case TRUNCATE_EXISTING -> flags.add(OpenFlag.TRUNCATE);
        case CREATE -> flags.add(OpenFlag.CREATE);
        case CREATE_NEW -> flags.add(OpenFlag.EXCLUSIVE);
        case DELETE_ON_CLOSE -> deleteOnClose = true;
        case SYNC, DSYNC -> flags.add(OpenFlag.DSYNC);
        case SPARSE -> {} // Every file may have holes.
      }
    } else if (option == LinkOption.NOFOLLOW_LINKS) {
      flags.add(OpenFlag.NOFOLLOW);
    } else if (Objects.requireNonNull(option) instanceof SizeHint hint) {
      sizeHint = Math.max(sizeHint, hint.bytes());
    } else {
      throw new UnsupportedOperationException(option + " is not supported");
    }
  }

  /** Applies the rules of {@code Files.newByteChannel} on how options combine. */
  private void settle() {
    if (append && (read || flags.contains(OpenFlag.TRUNCATE))) {
      throw new IllegalArgumentException("APPEND goes with neither READ nor TRUNCATE_EXISTING");
    }
    if (append) {
      flags.add(OpenFlag.WRITE);
    }
    if (flags.contains(OpenFlag.EXCLUSIVE)) {
      flags.remove(OpenFlag.NOFOLLOW); // As in the JDK: creating a new name follows no link anyway.
    } else if (deleteOnClose) {
      flags.add(OpenFlag.NOFOLLOW);
    }
    if (!writes()) {
      read = true;
      sizeHint = 0;
      flags.remove(OpenFlag.CREATE);
      flags.remove(OpenFlag.EXCLUSIVE);
      flags.remove(OpenFlag.TRUNCATE);
    } else if (flags.contains(OpenFlag.EXCLUSIVE)) {
      flags.add(OpenFlag.CREATE);
    }
  }

  /** Opens so that a refused hint changes nothing: no file is left behind, and none emptied. */
  private OpenFile openWithRoom(Volume volume, String path) throws IOException {
    boolean creates = flags.contains(OpenFlag.EXCLUSIVE) || isMissing(volume, path);
    EnumSet<OpenFlag> keepingContents = flags.clone();
    boolean truncates = keepingContents.remove(OpenFlag.TRUNCATE) && !creates;
    OpenFile file = volume.open(path, keepingContents, ifCreated);
    try {
      file.reserve(sizeHint);
      if (truncates) {
        file.truncate(0);
        file.reserve(sizeHint);
      }
      return file;
    } catch (IOException e) {
      Failures.cleanUp(e, file::close);
      if (creates) {
        Failures.cleanUp(e, () -> volume.unlink(volume.realPath(path)));
      }
      throw e;
    }
  }

  private static boolean isMissing(Volume volume, String path) throws IOException {
    try {
      volume.stat(path, true);
      return false;
    } catch (VolumeException e) {
      return e.errno() == Errno.ENOENT;
    }
  }

  private IOException failure(MinvfsPath path, VolumeException e) {
    // The JDK takes any path that ends in "." for a directory that exists.
    if (flags.contains(OpenFlag.EXCLUSIVE) && (e.errno() == Errno.EISDIR || path.endsWith("."))) {
      return new FileAlreadyExistsException(path.toString());
    }
    if (e.errno() == Errno.ELOOP && flags.contains(OpenFlag.NOFOLLOW)) {
      return new IOException(path + ": " + e.getMessage() + " (links are not followed)", e);
    }
    return Failures.at(path, e);
  }

  /**
   * The name goes at once, as on Linux, so that a power cut leaves nothing behind. The option
   * promises only an attempt: a directory or a read-only volume keeps its name.
   */
  private static void deleteNow(MinvfsPath path) throws IOException {
    MinvfsFileSystem fileSystem = path.getFileSystem();
    Watches.Entry entry = fileSystem.watches().entryAt(path);
    try {
      fileSystem.volume().unlink(path.onVolume());
    } catch (VolumeException kept) {
      return;
    }
    fileSystem.watches().deleted(entry);
  }
}
