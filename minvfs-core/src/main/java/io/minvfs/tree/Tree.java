package io.minvfs.tree;

import io.minvfs.heap.Heap;
import io.minvfs.heap.Kind;
import io.minvfs.heap.NvramRecord;
import java.io.IOException;

/**
 * Makes and frees inodes and names, in the open transaction. Link counts, times and every POSIX
 * rule are the caller's.
 */
public final class Tree {
  /** The sizes to which a layout pads its records. The root has no entry to share the sum with. */
  public record Padding(int inode, int entry, int root) {}

  private final Heap heap;
  private final InodeTable table;
  private final Ledger ledger;
  private final Padding padding;
  private final Targets targets;
  private final Xattrs xattrs;

  public Tree(Heap heap, InodeTable table, Ledger ledger, Padding padding) {
    this.heap = heap;
    this.table = table;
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

  public InodeTable table() {
    return table;
  }

  /** Returns the root directory's number. It is the heap's last record. */
  public int root() {
    return heap.end() - padding.root();
  }

  public Inode inode(int address) throws IOException {
    return new Inode(heap.store().get(address, Kind.INODE));
  }

  public Entry entry(int address) throws IOException {
    return new Entry(heap.store().get(address, Kind.ENTRY));
  }

  /** Writes an empty root directory in its place. The caller tells the heap. */
  public void createRoot(long now) {
    NvramRecord record = heap.store().create(root(), Kind.INODE, padding.root());
    Inode root = Inode.initialise(record, Inode.DIRECTORY, 0755, now);
    root.set(Inode.LINKS, 2);
    root.set(Inode.PARENT, root());
  }

  public Inode createInode(int type, int mode, long now) throws IOException {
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
    int length = Math.max(padding.entry(), Entry.HEADER_BYTES + name.bytes.length);
    NvramRecord record = heap.allocate(Kind.ENTRY, length);
    record.set(Entry.INODE, inode.address());
    record.set(Entry.DIRECTORY, directory.address());
    record.set(Entry.NAME_LENGTH, name.bytes.length);
    record.put(Entry.HEADER_BYTES, name.bytes, 0, name.bytes.length);
    linkEntry(directory, new Entry(record), name);
  }

  /** Links an entry into the table, and to the front of its directory, behind every cursor. */
  public void linkEntry(Inode directory, Entry entry, Name name) throws IOException {
    int next = directory.get(Inode.CONTENT);
    if (next != 0) {
      entry(next).record().set(Entry.PREVIOUS, entry.address());
    }
    entry.record().set(Entry.NEXT, next);
    entry.record().set(Entry.PREVIOUS, 0);
    directory.set(Inode.CONTENT, entry.address());
    table.add(entry, name);
  }

  public void removeEntry(Entry entry) throws IOException {
    table.remove(entry);
    if (entry.previous() == 0) {
      inode(entry.directory()).set(Inode.CONTENT, entry.next());
    } else {
      entry(entry.previous()).record().set(Entry.NEXT, entry.next());
    }
    if (entry.next() != 0) {
      entry(entry.next()).record().set(Entry.PREVIOUS, entry.previous());
    }
    heap.free(entry.record());
  }
}
