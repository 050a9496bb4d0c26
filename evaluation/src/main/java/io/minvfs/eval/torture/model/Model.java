package io.minvfs.eval.torture.model;

import io.minvfs.error.Errno;
import io.minvfs.error.VolumeException;
import io.minvfs.volume.Access;
import io.minvfs.volume.FileType;
import io.minvfs.volume.NewFile;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * A file system in plain Java objects, with no limit on space: what a volume has acknowledged. An
 * operation that Linux refuses throws the same errno and changes nothing. Paths look like {@code
 * /a/b}, and no symlink is followed.
 */
public final class Model {
  /** An open file. An unnamed one can still be published. */
  public record Handle(Node node, boolean dsync, boolean unnamed) {}

  private record Place(Node directory, String name) {
    @Nullable Node node() {
      return directory.entries.get(name);
    }

    Node existing() throws VolumeException {
      Node node = node();
      if (node == null) {
        throw new VolumeException(Errno.ENOENT);
      }
      return node;
    }

    Place vacant() throws VolumeException {
      refuseIf(node() != null, Errno.EEXIST);
      return this;
    }

    void put(Node node) {
      clear();
      directory.entries.put(name, node);
      node.names++;
    }

    /** Adds a new node, which takes the group of a set-group-ID directory. */
    void create(Node node) {
      if ((directory.access.mode() & SET_GROUP_ID) != 0) {
        int mode = node.access.mode() | (node.isDirectory() ? SET_GROUP_ID : 0);
        node.access = new Access(mode, node.access.uid(), directory.access.gid());
      }
      put(node);
    }

    void clear() {
      Node old = directory.entries.remove(name);
      if (old != null) {
        old.names--;
      }
      directory.modifyNanos = null;
    }
  }

  private static final int SET_GROUP_ID = 02000;

  public final int pageSize;
  public final Node root;
  public final TreeMap<Integer, Handle> handles = new TreeMap<>();

  public Model(int pageSize) {
    this.pageSize = pageSize;
    root = node(FileType.DIRECTORY, Access.DIRECTORY, "");
  }

  public Model(Model original) {
    IdentityHashMap<Node, Node> copies = new IdentityHashMap<>();
    pageSize = original.pageSize;
    root = original.root.copy(copies);
    original.handles.forEach(
        (number, old) ->
            handles.put(number, new Handle(old.node.copy(copies), old.dsync, old.unnamed)));
  }

  /** Returns every path but the root, each directory before its entries. */
  public Map<String, Node> paths() {
    Map<String, Node> paths = new LinkedHashMap<>();
    collect("", root, paths);
    return paths;
  }

  private static void collect(String path, Node directory, Map<String, Node> paths) {
    directory.entries.forEach(
        (name, node) -> {
          paths.put(path + "/" + name, node);
          collect(path + "/" + name, node, paths);
        });
  }

  public Handle handle(int number) {
    return Objects.requireNonNull(handles.get(number));
  }

  public void open(int handle, String path, boolean truncate, boolean dsync)
      throws VolumeException {
    Place place = place(path);
    if (place.node() == null) {
      place.create(node(FileType.REGULAR, Access.FILE, ""));
    }
    Node node = place.existing();
    refuseIf(node.isDirectory(), Errno.EISDIR);
    refuseIf(node.type == FileType.SYMLINK, Errno.ELOOP);
    refuseIf(node.type.isSpecial(), Errno.ENXIO);
    handles.put(handle, new Handle(node, dsync, false));
    if (truncate) {
      truncate(handle, 0);
    }
  }

  public void createUnnamed(int handle) {
    handles.put(handle, new Handle(node(FileType.REGULAR, Access.FILE, ""), false, true));
  }

  public void publish(int handle, String path) throws VolumeException {
    Place place = place(path);
    Node replaced = place.node();
    refuseIf(replaced != null && replaced.isDirectory(), Errno.EISDIR);
    Node node = handle(handle).node;
    node.contents.sync();
    place.put(node);
    handles.put(handle, new Handle(node, false, false));
  }

  public void write(int handle, long position, byte[] data, int taken, boolean finished) {
    Handle open = handle(handle);
    open.node.contents.write(position, data, taken, finished && open.dsync);
    open.node.modifyNanos = null;
  }

  public void truncate(int handle, long size) {
    Node node = handle(handle).node;
    node.contents.truncate(size);
    node.modifyNanos = null;
  }

  public void punchHole(int handle, long position, long length) {
    Node node = handle(handle).node;
    node.contents.punchHole(position, length);
    node.modifyNanos = null;
  }

  public void sync() {
    handles.values().forEach(open -> open.node.contents.sync());
  }

  public void mkdir(String path) throws VolumeException {
    place(path).vacant().create(node(FileType.DIRECTORY, Access.DIRECTORY, ""));
  }

  public void symlink(String target, String path, Access access) throws VolumeException {
    place(path).vacant().create(node(FileType.SYMLINK, access, target));
  }

  public void create(String path, NewFile file) throws VolumeException {
    Node node = node(file.type(), file.access(), file.target());
    node.device = file.device();
    node.xattrs.putAll(file.xattrs());
    place(path).vacant().create(node);
  }

  public void link(String existing, String path) throws VolumeException {
    Node node = place(existing).existing();
    Place place = place(path).vacant();
    refuseIf(node.isDirectory(), Errno.EPERM);
    place.put(node);
  }

  public void unlink(String path) throws VolumeException {
    Place place = place(path);
    refuseIf(place.existing().isDirectory(), Errno.EISDIR);
    place.clear();
  }

  public void rmdir(String path) throws VolumeException {
    Place place = place(path);
    refuseIf(!place.existing().isDirectory(), Errno.ENOTDIR);
    refuseIf(!place.existing().entries.isEmpty(), Errno.ENOTEMPTY);
    place.clear();
  }

  public void rename(String from, String to) throws VolumeException {
    Place source = place(from);
    Place destination = place(to);
    Node node = source.existing();
    Node replaced = destination.node();
    refuseIf(to.startsWith(from + "/"), Errno.EINVAL);
    refuseIf(from.startsWith(to + "/"), Errno.ENOTEMPTY);
    if (node.equals(replaced)) {
      return;
    }
    if (replaced != null) {
      refuseIf(node.isDirectory() && !replaced.isDirectory(), Errno.ENOTDIR);
      refuseIf(!node.isDirectory() && replaced.isDirectory(), Errno.EISDIR);
      refuseIf(!replaced.entries.isEmpty(), Errno.ENOTEMPTY);
    }
    source.clear();
    destination.put(node);
  }

  public void exchange(String one, String other) throws VolumeException {
    Place first = place(one);
    Place second = place(other);
    Node firstNode = first.existing();
    Node secondNode = second.existing();
    refuseIf(one.startsWith(other + "/") || other.startsWith(one + "/"), Errno.EINVAL);
    first.put(secondNode);
    second.put(firstNode);
  }

  public void setXattr(String path, String name, byte[] value) throws VolumeException {
    xattrsOf(path, name).put(name, value);
  }

  public void removeXattr(String path, String name) throws VolumeException {
    refuseIf(xattrsOf(path, name).remove(name) == null, Errno.ENODATA);
  }

  private Map<String, byte[]> xattrsOf(String path, String name) throws VolumeException {
    Node node = place(path).existing();
    refuseIf(
        name.startsWith("user.") && node.type != FileType.REGULAR && !node.isDirectory(),
        Errno.EPERM);
    return node.xattrs;
  }

  public void setAttributes(String path, Access access, long nanos) throws VolumeException {
    Node node = place(path).existing();
    node.access = access;
    node.accessNanos = nanos;
    node.modifyNanos = nanos + 1;
  }

  private Node node(FileType type, Access access, String target) {
    return new Node(type, access, new Contents(pageSize), target);
  }

  private Place place(String path) throws VolumeException {
    Node directory = root;
    int start = 1;
    for (int end = path.indexOf('/', start); end > 0; end = path.indexOf('/', start)) {
      directory = new Place(directory, path.substring(start, end)).existing();
      // Every symlink that the operations make is dangling.
      refuseIf(directory.type == FileType.SYMLINK, Errno.ENOENT);
      refuseIf(!directory.isDirectory(), Errno.ENOTDIR);
      start = end + 1;
    }
    return new Place(directory, path.substring(start));
  }

  private static void refuseIf(boolean refused, Errno errno) throws VolumeException {
    if (refused) {
      throw new VolumeException(errno);
    }
  }
}
