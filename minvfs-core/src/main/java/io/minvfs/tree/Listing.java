package io.minvfs.tree;

import io.minvfs.error.DamageException;
import java.io.IOException;
import java.util.HashSet;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * A position in a directory. It returns each entry that the directory had when it began, and still
 * has, exactly once. It returns no entry that was added later, so a program that renames each file
 * as it goes comes to an end.
 */
public final class Listing {
  private final Tree tree;
  private final int directory;
  private final Set<Integer> added = new HashSet<>();
  private int next;
  private int stepsLeft;

  Listing(Tree tree, Inode directory, int mostEntries) throws IOException {
    this.tree = tree;
    this.directory = directory.address();
    this.next = tree.names().first(directory);
    this.stepsLeft = mostEntries;
  }

  /** Returns the next entry, or null at the end. */
  public @Nullable Entry next() throws IOException {
    while (next != 0) {
      Entry entry = tree.entry(next);
      boolean isOld = !added.remove(next);
      if ((isOld && stepsLeft-- == 0)
          || entry.directory() != directory
          || !entry.name().isLegal()) {
        throw new DamageException("directory " + directory + "'s list of entries is broken");
      }
      next = tree.names().next(entry);
      if (isOld) {
        return entry;
      }
    }
    return null;
  }

  /** Ends the tree's care for this listing. */
  public void close() {
    tree.listings.remove(this);
  }

  /** Returns whether a change to a directory could matter to this listing. */
  boolean follows(int changed) {
    return changed == directory && next != 0;
  }

  void noteAdded(int entry) {
    added.add(entry);
  }

  void noteRemoved(int entry, int successor) {
    added.remove(entry);
    if (next == entry) {
      next = successor;
    }
  }
}
