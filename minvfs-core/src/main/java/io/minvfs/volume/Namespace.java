package io.minvfs.volume;

import io.minvfs.engine.Engine;
import io.minvfs.error.DamageException;
import io.minvfs.error.Errno;
import io.minvfs.error.VolumeException;
import io.minvfs.tree.Entry;
import io.minvfs.tree.Inode;
import io.minvfs.tree.Ledger;
import io.minvfs.tree.Links;
import io.minvfs.tree.Name;
import io.minvfs.tree.Tree;
import io.minvfs.volume.PathWalker.Ending;
import io.minvfs.volume.PathWalker.Follow;
import io.minvfs.volume.PathWalker.Place;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;

/**
 * The POSIX rules for making, removing and moving names, with errors in the order that Linux gives
 * them. Each method is the body of one transaction, and may be run again after a rollback.
 */
final class Namespace {
  private static final int SET_GROUP_ID = 02000;

  private final Engine engine;
  private final Tree tree;
  private final PathWalker walker;
  private final List<DirectoryCursor> cursors = new ArrayList<>();

  Namespace(Engine engine) {
    this.engine = engine;
    this.tree = engine.tree;
    this.walker = new PathWalker(tree);
  }

  PathWalker walker() {
    return walker;
  }

  /** Returns the open cursors. Removing an entry moves those that rest on it. */
  List<DirectoryCursor> cursors() {
    return cursors;
  }

  void mkdir(String path, Access access) throws IOException {
    Place place = walker.walk(path, Follow.NEVER);
    create(place, freeName(place, true), Inode.DIRECTORY, access);
  }

  void symlink(String target, String path, Access access) throws IOException {
    byte[] bytes = Name.encode(target);
    if (bytes.length == 0) {
      throw new VolumeException(Errno.ENOENT, "a symlink's target cannot be empty");
    }
    if (bytes.length > Tree.MAX_TARGET_BYTES) {
      throw new VolumeException(
          Errno.ENAMETOOLONG,
          "File name too long: a symlink's target may have " + Tree.MAX_TARGET_BYTES + " bytes");
    }
    Place place = walker.walk(path, Follow.NEVER);
    Access open = new Access(0777, access.uid(), access.gid());
    tree.setTarget(create(place, freeName(place, false), Inode.SYMLINK, open), bytes);
  }

  Inode createFile(Place place, Access access) throws IOException {
    return create(place, freeName(place, false), Inode.REGULAR, access);
  }

  Inode createUnnamed(Access access) throws IOException {
    engine.requireWritable();
    Inode file = newInode(Inode.REGULAR, access, engine.now());
    engine.orphans.add(file);
    return file;
  }

  void link(String existing, String path) throws IOException {
    Inode inode = walker.inode(existing, false);
    Place place = walker.walk(path, Follow.NEVER);
    Name name = freeName(place, false);
    if (inode.isDirectory()) {
      throw new VolumeException(Errno.EPERM, "a directory cannot have a hard link");
    }
    Links.addName(tree, place.directory(), name, inode, engine.now());
  }

  /** Gives a nameless file its first name. */
  void publish(Inode file, String path) throws IOException {
    if (file.get(Inode.LINKS) != 0) {
      throw new VolumeException(Errno.EINVAL, "the file has a name already");
    }
    Place place = walker.walk(path, Follow.NEVER);
    Entry entry = place.entry();
    if (entry == null && place.ending() == Ending.NAME) {
      Links.addName(tree, place.directory(), freeName(place, false), file, engine.now());
    } else if (entry == null || place.existing().isDirectory()) {
      throw new VolumeException(Errno.EISDIR);
    } else {
      engine.requireWritable();
      long now = engine.now();
      Links.gainName(place.directory(), file, now);
      entry.retarget(file);
      dropName(place.directory(), place.existing(), now);
    }
    engine.orphans.remove(file);
  }

  void unlink(String path) throws IOException {
    Place place = walker.walk(path, Follow.NEVER);
    Entry entry = place.entry();
    Inode inode = place.existing();
    if (entry == null || inode.isDirectory()) {
      throw new VolumeException(Errno.EISDIR);
    }
    removeName(place.directory(), entry, inode);
  }

  void rmdir(String path) throws IOException {
    Place place = walker.walk(path, Follow.NEVER);
    Entry entry = place.entry();
    Inode inode = place.existing();
    if (entry == null) {
      throw new VolumeException(
          switch (place.ending()) {
            case DOT -> Errno.EINVAL;
            case DOT_DOT -> Errno.ENOTEMPTY;
            case ROOT, NAME -> Errno.EBUSY;
          });
    }
    requireEmptyDirectory(inode);
    removeName(place.directory(), entry, inode);
  }

  void rename(String fromPath, String toPath, boolean replace) throws IOException {
    Place from = walker.walk(fromPath, Follow.NEVER);
    Place to = walker.walk(toPath, Follow.NEVER);
    Name toName = to.name();
    if (from.ending() != Ending.NAME || toName == null) {
      boolean exists = from.ending() == Ending.NAME && !replace;
      throw new VolumeException(exists ? Errno.EEXIST : Errno.EBUSY);
    }
    Entry entry = from.entry();
    if (entry == null) {
      throw new VolumeException(Errno.ENOENT);
    }
    if (!replace && to.entry() != null) {
      throw new VolumeException(Errno.EEXIST);
    }
    Inode moved = from.existing();
    Inode replaced = to.inode();
    requireMovable(from, to, moved);
    engine.requireWritable();
    if (replaced != null && replaced.address() == moved.address()) {
      return;
    }
    long now = engine.now();
    removeEntry(entry);
    Links.loseName(from.directory(), moved, now);
    Links.gainName(to.directory(), moved, now);
    Entry target = to.entry();
    if (target == null || replaced == null) {
      tree.addEntry(to.directory(), toName, moved);
    } else {
      // Reusing the target's entry means that replacing a file needs no space.
      target.retarget(moved);
      dropName(to.directory(), replaced, now);
    }
  }

  private void requireMovable(Place from, Place to, Inode moved) throws IOException {
    Inode replaced = to.inode();
    if (to.slash() && !moved.isDirectory()) {
      throw new VolumeException(Errno.ENOTDIR);
    }
    if (moved.isDirectory() && contains(moved, to.directory())) {
      throw new VolumeException(Errno.EINVAL, "a directory cannot move into itself");
    }
    if (replaced == null || replaced.address() == moved.address()) {
      return;
    }
    if (replaced.isDirectory() && contains(replaced, from.directory())) {
      throw new VolumeException(Errno.ENOTEMPTY);
    }
    if (moved.isDirectory()) {
      requireEmptyDirectory(replaced);
    } else if (replaced.isDirectory()) {
      throw new VolumeException(Errno.EISDIR);
    }
  }

  private boolean contains(Inode ancestor, Inode directory) throws IOException {
    int address = directory.address();
    for (int left = engine.ledger.get(Ledger.FILES); left > 0; left--) {
      if (address == ancestor.address() || address == tree.root()) {
        return address == ancestor.address();
      }
      address = tree.inode(address).get(Inode.PARENT);
    }
    throw new DamageException("directory " + directory.address() + "'s parents form a loop");
  }

  private static void requireEmptyDirectory(Inode inode) throws VolumeException {
    if (!inode.isDirectory()) {
      throw new VolumeException(Errno.ENOTDIR);
    }
    if (inode.get(Inode.CONTENT) != 0) {
      throw new VolumeException(Errno.ENOTEMPTY);
    }
  }

  /** Returns the name to create, having checked that it is free and the volume writable. */
  private Name freeName(Place place, boolean forDirectory) throws IOException {
    Name name = place.name();
    if (name == null || place.entry() != null) {
      throw new VolumeException(Errno.EEXIST);
    }
    if (place.slash() && !forDirectory) {
      throw new VolumeException(Errno.ENOENT);
    }
    engine.requireWritable();
    return name;
  }

  private Inode create(Place place, Name name, int type, Access access) throws IOException {
    // The place may come from before a rollback, which outdates its copy of the directory.
    Inode directory = tree.inode(place.directory().address());
    if ((directory.permissions() & SET_GROUP_ID) != 0) {
      int mode = access.mode() | (type == Inode.DIRECTORY ? SET_GROUP_ID : 0);
      access = new Access(mode, access.uid(), directory.get(Inode.GID));
    }
    long now = engine.now();
    Inode inode = newInode(type, access, now);
    Links.addName(tree, directory, name, inode, now);
    return inode;
  }

  private Inode newInode(int type, Access access, long now) throws IOException {
    Inode inode = tree.createInode(type, access.mode(), now);
    inode.set(Inode.UID, access.uid());
    inode.set(Inode.GID, access.gid());
    return inode;
  }

  private void removeName(Inode directory, Entry entry, Inode inode) throws IOException {
    engine.requireWritable();
    removeEntry(entry);
    dropName(directory, inode, engine.now());
  }

  private void removeEntry(Entry entry) throws IOException {
    if (!cursors.isEmpty()) {
      int address = entry.address();
      int next = entry.next();
      engine.store.afterCommit(() -> cursors.forEach(cursor -> cursor.skip(address, next)));
    }
    tree.removeEntry(entry);
  }

  /** Counts a name as gone for good, and starts to free the inode if that was its last. */
  private void dropName(Inode directory, Inode inode, long now) throws IOException {
    Links.loseName(directory, inode, now);
    if (inode.get(Inode.LINKS) == 0) {
      engine.data.reclaimer().begin(inode);
    }
  }
}
