package io.minvfs.tree;

import io.minvfs.heap.Heap;
import io.minvfs.heap.Kind;
import java.io.IOException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A way to find a name in a directory, and to list a directory. Changes join the open transaction.
 */
public interface Names {
  /** Returns the kind of record that a new entry is. */
  Kind entryKind();

  @Nullable Entry find(int directory, Name name) throws IOException;

  /** Links in an entry whose name its directory does not have yet. */
  void add(Inode directory, Entry entry) throws IOException;

  void remove(Inode directory, Entry entry) throws IOException;

  boolean isEmpty(Inode directory);

  /** Returns the address of a directory's first entry, or 0. */
  int first(Inode directory) throws IOException;

  /** Returns the address of the entry after one in its directory, or 0. */
  int next(Entry entry) throws IOException;

  /**
   * Checks the structure, shows the records that it has besides entries, and counts its entries.
   */
  long check(Heap.Visitor records) throws IOException;

  /**
   * Returns whether an entry may follow the one at {@code previous} in a listing of a directory,
   * after {@code count} others. A null entry stands for the end.
   */
  boolean mayFollow(Inode directory, int previous, @Nullable Entry entry, int count);

  /** For a repair: forgets every name, in as many transactions as that takes. */
  void clear() throws IOException;

  /** For a repair: returns the least number of a directory's names that are not among these. */
  int missing(Inode directory, List<Entry> found);
}
