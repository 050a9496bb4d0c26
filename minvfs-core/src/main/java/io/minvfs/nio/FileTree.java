package io.minvfs.nio;

import io.minvfs.error.Errno;
import io.minvfs.error.VolumeException;
import io.minvfs.volume.AttributeChange;
import io.minvfs.volume.FileType;
import io.minvfs.volume.NewFile;
import io.minvfs.volume.Stat;
import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.AccessMode;
import java.nio.file.AtomicMoveNotSupportedException;
import java.nio.file.DirectoryNotEmptyException;
import java.nio.file.FileSystemException;
import java.nio.file.NotLinkException;
import java.util.List;

/**
 * The calls on names and attributes. Each makes at most one change to the volume, translates its
 * failure, and tells the watchers.
 */
final class FileTree {
  private final MinvfsFileSystem fileSystem;
  private final Watches watches;

  FileTree(MinvfsFileSystem fileSystem, Watches watches) {
    this.fileSystem = fileSystem;
    this.watches = watches;
  }

  Stat stat(MinvfsPath path, boolean follow) throws IOException {
    try {
      return fileSystem.volume().stat(path.onVolume(), follow);
    } catch (VolumeException e) {
      throw Failures.at(path, e);
    }
  }

  MinvfsAttributes attributes(MinvfsPath path, boolean follow) throws IOException {
    return new MinvfsAttributes(fileSystem, stat(path, follow));
  }

  /** Answers as Linux answers root, because whoever holds the chips can change any byte. */
  void checkAccess(MinvfsPath path, AccessMode... modes) throws IOException {
    Stat stat = stat(path, true);
    List<AccessMode> wanted = List.of(modes);
    if (wanted.contains(AccessMode.WRITE) && fileSystem.isReadOnly()) {
      throw new FileSystemException(path.toString(), null, Errno.EROFS.text());
    }
    boolean executable = stat.type() == FileType.DIRECTORY || (stat.mode() & 0111) != 0;
    if (wanted.contains(AccessMode.EXECUTE) && !executable) {
      throw new AccessDeniedException(path.toString());
    }
  }

  MinvfsPath realPath(MinvfsPath path) throws IOException {
    try {
      return new MinvfsPath(fileSystem, fileSystem.volume().realPath(path.onVolume()));
    } catch (VolumeException e) {
      throw Failures.at(path, e);
    }
  }

  String readLink(MinvfsPath link) throws IOException {
    try {
      return fileSystem.volume().readLink(link.onVolume());
    } catch (VolumeException e) {
      throw e.errno() == Errno.EINVAL
          ? new NotLinkException(link.toString())
          : Failures.at(link, e);
    }
  }

  void create(MinvfsPath path, NewFile file) throws IOException {
    try {
      fileSystem.volume().create(path.onVolume(), file);
    } catch (VolumeException e) {
      throw Failures.at(path, e);
    }
    watches.created(path);
  }

  void link(MinvfsPath existing, MinvfsPath link) throws IOException {
    if (existing.getFileSystem() != fileSystem) {
      throw new FileSystemException(
          link.toString(), existing.toString(), "Invalid cross-device link");
    }
    try {
      fileSystem.volume().link(existing.onVolume(), link.onVolume());
    } catch (VolumeException e) {
      throw Failures.at(link, existing, e);
    }
    watches.created(link);
  }

  void delete(MinvfsPath path) throws IOException {
    Watches.Entry entry = watches.entryAt(path);
    try {
      unlinkOrRmdir(path.onVolume());
    } catch (VolumeException e) {
      if (e.errno() == Errno.EROFS) {
        stat(path, false); // A file that is not there is missing first, and read-only second.
      }
      throw e.errno() == Errno.ENOTEMPTY
          ? new DirectoryNotEmptyException(path.toString())
          : Failures.at(path, e);
    }
    watches.deleted(entry);
  }

  /** Leaves its failure untranslated: what the JDK throws depends on the kind of move. */
  void rename(MinvfsPath from, MinvfsPath to, boolean replace) throws IOException {
    Watches.Entry source = watches.entryAt(from);
    Watches.Entry replaced = watches.entryAt(to);
    fileSystem.volume().rename(from.onVolume(), to.onVolume(), replace);
    watches.moved(source, replaced, to);
  }

  /** Watchers see what Linux shows them: each name is deleted and created. */
  void exchange(MinvfsPath one, MinvfsPath other) throws IOException {
    if (other.getFileSystem() != fileSystem) {
      throw new AtomicMoveNotSupportedException(
          one.toString(), other.toString(), "The two paths are on different volumes");
    }
    Watches.Entry first = watches.entryAt(one);
    Watches.Entry second = watches.entryAt(other);
    try {
      fileSystem.volume().exchange(one.onVolume(), other.onVolume());
    } catch (VolumeException e) {
      throw Failures.at(one, other, e);
    }
    watches.exchanged(first, second);
  }

  void setAttributes(MinvfsPath path, boolean follow, AttributeChange change) throws IOException {
    try {
      fileSystem.volume().setAttributes(path.onVolume(), follow, change);
    } catch (VolumeException e) {
      throw Failures.at(path, e);
    }
    watches.modified(path, follow);
  }

  /** Tries the common case first, which saves a file's deletion a walk of its path. */
  private void unlinkOrRmdir(String path) throws IOException {
    try {
      fileSystem.volume().unlink(path);
    } catch (VolumeException e) {
      if (e.errno() != Errno.EISDIR) {
        throw e;
      }
      fileSystem.volume().rmdir(path);
    }
  }
}
