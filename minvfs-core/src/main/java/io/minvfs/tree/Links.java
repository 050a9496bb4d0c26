package io.minvfs.tree;

import java.io.IOException;

/** Keeps link counts and times in step with the names that come and go. */
public final class Links {
  private Links() {}

  /** Adds a name, and counts it. */
  public static void addName(Tree tree, Inode directory, Name name, Inode inode, long now)
      throws IOException {
    tree.addEntry(directory, name, inode);
    gainName(directory, inode, now);
  }

  /** A directory's name counts twice, for its own "."; and its ".." counts for the parent. */
  public static void gainName(Inode directory, Inode inode, long now) {
    if (inode.isDirectory()) {
      inode.set(Inode.PARENT, directory.address());
    }
    countName(directory, inode, 1, now);
  }

  public static void loseName(Inode directory, Inode inode, long now) {
    countName(directory, inode, -1, now);
  }

  private static void countName(Inode directory, Inode inode, int step, long now) {
    inode.add(Inode.LINKS, inode.isDirectory() ? 2L * step : step);
    directory.add(Inode.LINKS, inode.isDirectory() ? step : 0);
    inode.changed(now);
    directory.modified(now);
  }
}
