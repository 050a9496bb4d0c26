package io.minvfs.volume;

import io.minvfs.engine.Engine;
import io.minvfs.error.Errno;
import io.minvfs.error.VolumeException;
import io.minvfs.tree.Inode;
import io.minvfs.volume.PathWalker.Follow;
import io.minvfs.volume.PathWalker.Place;
import java.io.IOException;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;

/** The rules of {@code open}, and the handles that are open. */
final class Handles {
  private final Gate gate;
  private final Engine engine;
  private final PathWalker walker;
  private final Creation creation;
  private final Set<OpenFile> open = new LinkedHashSet<>();

  Handles(Gate gate, Engine engine, PathWalker walker, Creation creation) {
    this.gate = gate;
    this.engine = engine;
    this.walker = walker;
    this.creation = creation;
  }

  /** Returns whether an open with these flags may change the volume. */
  static boolean changes(Set<OpenFlag> flags) {
    return flags.contains(OpenFlag.WRITE) || flags.contains(OpenFlag.CREATE);
  }

  OpenFile openOrCreate(At at, Set<OpenFlag> flags, NewFile file) throws IOException {
    boolean create = flags.contains(OpenFlag.CREATE);
    boolean exclusive = create && flags.contains(OpenFlag.EXCLUSIVE);
    Follow follow =
        exclusive || flags.contains(OpenFlag.NOFOLLOW) ? Follow.IF_SLASH : Follow.ALWAYS;
    Place place = walker.walk(at, create && at.path().endsWith("/") ? Follow.NEVER : follow);
    if (create && place.slash()) {
      throw new VolumeException(Errno.EISDIR);
    }
    if (create && place.inode() == null) {
      if (file.type() != FileType.REGULAR) {
        throw new VolumeException(Errno.EINVAL, "only a regular file can be made by opening it");
      }
      return handleOn(creation.create(place, file), flags);
    }
    if (exclusive) {
      throw new VolumeException(Errno.EEXIST);
    }
    return openExisting(place.existing(), flags);
  }

  OpenFile openExisting(Inode inode, Set<OpenFlag> flags) throws IOException {
    boolean write = flags.contains(OpenFlag.WRITE);
    if (inode.isSymlink()) {
      throw new VolumeException(Errno.ELOOP);
    }
    if (inode.isSpecial()) {
      throw new VolumeException(
          Errno.ENXIO, "a FIFO, socket or device node has no contents on the volume");
    }
    if (inode.isDirectory() && changes(flags)) {
      throw new VolumeException(Errno.EISDIR);
    }
    if (write) {
      engine.requireWritable();
    }
    if (write && flags.contains(OpenFlag.TRUNCATE)) {
      engine.data.empty(inode.address(), engine.now());
    }
    return handleOn(inode, flags);
  }

  OpenFile handleOn(Inode inode, Set<OpenFlag> flags) {
    OpenFile handle = new OpenFile(gate, engine, open, inode, flags);
    open.add(handle);
    return handle;
  }

  /** Forces and closes every handle, and then throws the first failure. */
  void closeAll() throws IOException {
    IOException first = null;
    for (OpenFile handle : List.copyOf(open)) {
      try {
        handle.forceAndRelease();
      } catch (IOException e) {
        engine.store.rollback();
        first = first == null ? e : first;
      }
    }
    if (first != null) {
      throw first;
    }
  }
}
