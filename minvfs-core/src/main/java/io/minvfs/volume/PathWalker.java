package io.minvfs.volume;

import io.minvfs.error.Errno;
import io.minvfs.error.VolumeException;
import io.minvfs.tree.Entry;
import io.minvfs.tree.Inode;
import io.minvfs.tree.Name;
import io.minvfs.tree.Tree;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Deque;
import org.jspecify.annotations.Nullable;

/** Resolves paths as Linux does. */
final class PathWalker {
  private static final int MOST_SYMLINKS = 40;

  /** What to do when the last name is a symlink. */
  enum Follow {
    ALWAYS,
    /** Only if a slash comes after it, as {@code lstat} does. */
    IF_SLASH,
    /** The name itself is wanted, to make, remove or move it. */
    NEVER
  }

  /** How a path ends. */
  enum Ending {
    NAME,
    DOT,
    DOT_DOT,
    ROOT
  }

  /**
   * Where a path leads.
   *
   * @param directory the directory that the last name is, or would be, in
   * @param name null unless the path ends in a name
   * @param entry null unless that name exists
   * @param inode null if nothing is there
   * @param slash whether a slash follows the last name
   */
  record Place(
      Inode directory,
      Ending ending,
      @Nullable Name name,
      @Nullable Entry entry,
      @Nullable Inode inode,
      boolean slash) {

    /** Returns what is there, which a trailing slash requires to be a directory. */
    Inode existing() throws VolumeException {
      if (inode == null) {
        throw new VolumeException(Errno.ENOENT);
      }
      if (slash && !inode.isDirectory()) {
        throw new VolumeException(Errno.ENOTDIR);
      }
      return inode;
    }
  }

  private final Tree tree;

  PathWalker(Tree tree) {
    this.tree = tree;
  }

  Inode inode(String path, boolean follow) throws IOException {
    return walk(At.root(path), follow ? Follow.ALWAYS : Follow.IF_SLASH, null).existing();
  }

  Place walk(At at, Follow follow) throws IOException {
    return walk(at, follow, null);
  }

  String realPath(String path) throws IOException {
    Deque<String> names = new ArrayDeque<>();
    walk(At.root(path), Follow.ALWAYS, names).existing();
    return "/" + String.join("/", names);
  }

  /** If {@code names} is given, it ends as the names that lead from the root to the place. */
  private Place walk(At at, Follow follow, @Nullable Deque<String> names) throws IOException {
    String path = at.path();
    if (path.isEmpty()) {
      throw new VolumeException(Errno.ENOENT);
    }
    Inode directory = tree.inode(at.directory() == 0 ? tree.root() : at.directory());
    if (!directory.isDirectory() || directory.get(Inode.LINKS) == 0) {
      throw new VolumeException(directory.isDirectory() ? Errno.ENOENT : Errno.ENOTDIR);
    }
    Ending ending = Ending.ROOT;
    int symlinks = 0;
    for (int start = skipSlashes(path, 0); start < path.length(); ) {
      int end = path.indexOf('/', start);
      end = end < 0 ? path.length() : end;
      String text = path.substring(start, end);
      start = skipSlashes(path, end);
      if (text.equals(".")) {
        ending = Ending.DOT;
        continue;
      }
      if (text.equals("..")) {
        ending = Ending.DOT_DOT;
        directory = tree.inode(directory.get(Inode.PARENT));
        if (names != null) {
          names.pollLast();
        }
        continue;
      }
      Name name = Name.of(text);
      Entry entry = tree.names().find(directory.address(), name);
      Inode inode = entry == null ? null : tree.inode(entry.inode());
      boolean last = start == path.length();
      boolean slash = end < path.length();
      if (inode != null && inode.isSymlink() && (!last || follows(follow, slash))) {
        if (++symlinks > MOST_SYMLINKS) {
          throw new VolumeException(Errno.ELOOP);
        }
        path = tree.targets().read(inode) + path.substring(end);
        start = skipSlashes(path, 0);
        if (start > 0) {
          directory = tree.inode(tree.root());
          ending = Ending.ROOT;
          if (names != null) {
            names.clear();
          }
        }
        continue;
      }
      if (names != null) {
        names.add(text);
      }
      if (last) {
        return new Place(directory, Ending.NAME, name, entry, inode, slash);
      }
      if (inode == null || !inode.isDirectory()) {
        throw new VolumeException(inode == null ? Errno.ENOENT : Errno.ENOTDIR);
      }
      directory = inode;
    }
    return new Place(directory, ending, null, null, directory, false);
  }

  private static boolean follows(Follow follow, boolean slash) {
    return follow == Follow.ALWAYS || (follow == Follow.IF_SLASH && slash);
  }

  private static int skipSlashes(String path, int position) {
    while (position < path.length() && path.charAt(position) == '/') {
      position++;
    }
    return position;
  }
}
