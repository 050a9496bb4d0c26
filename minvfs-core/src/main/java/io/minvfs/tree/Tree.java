package io.minvfs.tree;

import io.minvfs.heap.Heap;
import io.minvfs.heap.Kind;
import io.minvfs.heap.NvramRecord;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Makes and frees inodes and names, in the open transaction. Link counts, times and every POSIX
 * rule are the caller's.
 */
public final class Tree {
  /** The sizes to which a layout pads its records. The root has no entry to share the sum with. */
  public record Padding(int inode, int entry, int root) {}

  private final Heap heap;
  private final Names names;
  private final Ledger ledger;
  private final Padding padding;
  private final Targets targets;
  private final Xattrs xattrs;
  final List<Listing> listings = new ArrayList<>();

  private @Nullable NvramRecord lastInode;

  public Tree(Heap heap, Names names, Ledger ledger, Padding padding) {
    this.heap = heap;
    this.names = names;
    this.ledger = ledger;
    this.padding = padding;
    Chunks chunks = new Chunks(heap);
    this.targets = new Targets(heap, chunks);
    this.xattrs = new Xattrs(heap, chunks);
  }

  public Targets targets() {
    return targets;
  }

  public Xattrs xattrs() {
    return xattrs;
  }

  public Names names() {
    return names;
  }

  /** Starts to list a directory. The caller must close the listing. */
  public Listing list(Inode directory) throws IOException {
    Listing listing = new Listing(this, directory, heap.end() / Entry.headerBytes(Kind.NAME));
    listings.add(listing);
    return listing;
  }

  /** Returns the root directory's number. It is the last record of a heap that has not grown. */
  public int root() {
    return heap.baseEnd() - padding.root();
  }

  /** One call asks for the same inode many times, so the last one is spared the lookup. */
  public Inode inode(int address) throws IOException {
    NvramRecord record = lastInode;
    if (record == null || record.address() != address || record.isOutdated()) {
      record = heap.store().get(address, Kind.INODE);
      lastInode = record;
    }
    record.touch();
    return new Inode(record);
  }

  public Entry entry(int address) throws IOException {
    return new Entry(heap.store().get(address, Entry.KINDS));
  }

  /** Writes an empty root directory in its place. The caller tells the heap. */
  public void createRoot(long now) {
    NvramRecord record = heap.store().create(root(), Kind.INODE, padding.root());
    Inode root = Inode.initialise(record, Inode.DIRECTORY, 0755, now);
    root.set(Inode.LINKS, 2);
    root.set(Inode.PARENT, root());
  }

  public Inode createInode(int type, int mode, long now) throws IOException {
    if (type == Inode.SPECIAL) {
      heap.store().journal().raiseVersion();
    }
    ledger.add(Ledger.FILES, 1);
    return Inode.initialise(heap.allocate(Kind.INODE, padding.inode()), type, mode, now);
  }

  /** Frees an inode that has no name, no data and no waste. */
  public void freeInode(Inode inode) throws IOException {
    heap.free(inode.record());
    ledger.add(Ledger.FILES, -1);
  }

  /**
   * Returns whether records that are to be freed hang on an inode: attributes that are not live,
   * and if the inode is {@code dead}, all its attributes and its target.
   */
  public boolean hasWaste(Inode inode, boolean dead) throws IOException {
    return xattrs.waste(inode, dead) != null
        || (dead && inode.isSymlink() && inode.get(Inode.CONTENT) != 0);
  }

  /** Frees one record of an inode that {@link #hasWaste}. */
  public void freeWaste(Inode inode, boolean dead) throws IOException {
    Xattr xattr = xattrs.waste(inode, dead);
    if (xattr != null) {
      xattrs.freeOne(inode, xattr);
    } else {
      targets.freeOne(inode);
    }
  }

  /** Adds a name that the directory does not have yet. */
  public void addEntry(Inode directory, Name name, Inode inode) throws IOException {
    Kind kind = names.entryKind();
    int length = Math.max(padding.entry(), Entry.headerBytes(kind) + name.bytes.length);
    Entry entry = Entry.initialise(heap.allocate(kind, length), directory, name, inode);
    names.add(directory, entry);
    for (Listing listing : listings) {
      if (listing.follows(directory.address())) {
        heap.store().afterCommit(() -> listing.noteAdded(entry.address()));
      }
    }
  }

  public void removeEntry(Entry entry) throws IOException {
    for (Listing listing : listings) {
      if (listing.follows(entry.directory())) {
        int successor = names.next(entry);
        heap.store().afterCommit(() -> listing.noteRemoved(entry.address(), successor));
      }
    }
    names.remove(inode(entry.directory()), entry);
    heap.free(entry.record());
  }
}
