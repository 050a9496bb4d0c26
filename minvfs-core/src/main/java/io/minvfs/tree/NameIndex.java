package io.minvfs.tree;

import io.minvfs.error.DamageException;
import io.minvfs.error.Errno;
import io.minvfs.error.VolumeException;
import io.minvfs.heap.FixedRecord;
import io.minvfs.heap.Growth;
import io.minvfs.heap.Heap;
import io.minvfs.heap.Kind;
import io.minvfs.heap.NvramRecord;
import io.minvfs.journal.Checksum;
import io.minvfs.journal.Field;
import java.io.IOException;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * One B+ tree of all names, for a volume whose metadata may lie on the NAND. A lookup reads a few
 * nodes however large the directory, and a change touches one.
 *
 * <p>A key is the directory, then a hash of the name's shape plus the number that its last digits
 * spell. So a directory's names lie together, and names that differ only in a date or a counter lie
 * in order: adding the newest and removing the oldest keep to two nodes. Equal keys are rare, and
 * always share a leaf. A node is freed when it is empty, so removing a name never needs space.
 */
public final class NameIndex implements Names {
  /** What a name takes of the nodes, on average: they are about two thirds full. */
  public static final double BYTES_PER_NAME = 19.6;

  public static final int NODE_BYTES = IndexNode.BYTES;

  private static final Field ROOT = new Field(Growth.FIELDS_END, 4);

  /** The size of the record that the root's address shares with {@link Growth}. */
  public static final int RECORD_BYTES = NvramRecord.sizeFor(ROOT.end());

  private static final int NAME_BITS = 37;
  private static final int COUNTED_DIGITS = 9;

  /** A split leaves at least this many slots on either side. */
  private static final int LEAST_SHARE = 6;

  private static final int MOST_RECENT = 4096;

  private final Heap heap;
  private final FixedRecord home;
  private final long seed;
  private int leastShare = LEAST_SHARE;

  /** Entries that were found lately, by a hash of their key. A freed entry's copy is outdated. */
  private @Nullable NvramRecord[] recent = new NvramRecord[1];

  /** The volume's secret salt keeps anyone from choosing names with equal keys. */
  public NameIndex(Heap heap, FixedRecord home, int salt) {
    this.heap = heap;
    this.home = home;
    this.seed = Checksum.mix(Integer.toUnsignedLong(salt));
  }

  @Override
  public Kind entryKind() {
    return Kind.NAME;
  }

  @Override
  public @Nullable Entry find(int directory, Name name) throws IOException {
    long key = keyOf(directory, name);
    NvramRecord known = recent[seatOf(key)];
    if (known != null && !known.isOutdated() && new Entry(known).is(directory, name)) {
      known.touch();
      return new Entry(known);
    }
    Entry entry = search(key, directory, name);
    if (entry != null) {
      // It starts small, so that a mount allocates next to nothing.
      if (known != null && recent.length < MOST_RECENT) {
        recent = new NvramRecord[2 * recent.length];
      }
      recent[seatOf(key)] = entry.record();
    }
    return entry;
  }

  private int seatOf(long key) {
    return (int) (key + (key >>> NAME_BITS)) & (recent.length - 1);
  }

  private @Nullable Entry search(long key, int directory, Name name) throws IOException {
    IndexNode node = root();
    while (node != null && node.level() > 0) {
      node = child(node, node.floor(key));
    }
    for (int slot = 0; node != null && slot < IndexNode.SLOTS; slot++) {
      if (node.key(slot) == key && node.address(slot) != 0) {
        Entry entry = new Entry(heap.store().get(node.address(slot), Entry.KINDS));
        if (entry.is(directory, name)) {
          return entry;
        }
      }
    }
    return null;
  }

  /** Full nodes are split on the way down, so one transaction seldom has more than one split. */
  @Override
  public void add(Inode directory, Entry entry) throws IOException {
    long key = keyOf(entry);
    IndexNode node = root();
    if (node == null || node.slotOf(0) < 0) {
      IndexNode top = IndexNode.allocate(heap, node == null ? 0 : node.level() + 1);
      if (node != null) {
        top.add(0, node.record().address());
      }
      home.set(ROOT, top.record().address());
      node = top;
    }
    while (node.level() > 0) {
      if (node.floor(key) < 0) {
        node.setKey(node.least(), 0);
      }
      IndexNode child = Objects.requireNonNull(child(node, node.floor(key)));
      node = child.slotOf(0) < 0 ? split(node, child, key) : child;
    }
    node.add(key, entry.address());
    directory.add(Inode.NAMES, 1);
  }

  @Override
  public void remove(Inode directory, Entry entry) throws IOException {
    IndexNode node = root();
    remove(node, keyOf(entry), entry.address());
    while (node != null && node.count() <= (node.level() == 0 ? 0 : 1)) {
      IndexNode only = node.level() == 0 ? null : child(node, node.least());
      heap.free(node.record());
      home.set(ROOT, only == null ? 0 : only.record().address());
      node = only;
    }
    directory.add(Inode.NAMES, -1);
  }

  @Override
  public boolean isEmpty(Inode directory) {
    return directory.get(Inode.NAMES) == 0;
  }

  @Override
  public int first(Inode directory) throws IOException {
    return isEmpty(directory) ? 0 : Math.max(0, after(root(), keyOf(directory.address()), 0));
  }

  @Override
  public int next(Entry entry) throws IOException {
    return Math.max(0, after(root(), keyOf(entry), entry.address()));
  }

  @Override
  public boolean mayFollow(Inode directory, int previous, @Nullable Entry entry, int count) {
    return entry != null || count == directory.get(Inode.NAMES);
  }

  @Override
  public int missing(Inode directory, List<Entry> found) {
    return Math.max(0, directory.get(Inode.NAMES) - found.size());
  }

  @Override
  public long check(Heap.Visitor records) throws IOException {
    IndexNode root = root();
    return root == null ? 0 : check(root, 0, Long.MAX_VALUE, records);
  }

  /** From here on, names that are added in {@link #order} fill their nodes. */
  @Override
  public void clear() throws IOException {
    home.set(ROOT, 0);
    leastShare = 1;
    recent = new NvramRecord[1];
  }

  /** Returns the order in which to add many names. */
  public Comparator<Entry> order() {
    return Comparator.comparingLong(this::keyOf);
  }

  /** Splits where the new key goes, as far as may be, and returns the half that it belongs in. */
  private IndexNode split(IndexNode parent, IndexNode full, long newKey) throws IOException {
    long[] keys = full.sortedKeys();
    int at = leastShare;
    while (at < IndexNode.SLOTS - leastShare && keys[at] <= newKey) {
      at++;
    }
    while (at < IndexNode.SLOTS && keys[at] == keys[0]) {
      at++;
    }
    if (at == IndexNode.SLOTS) {
      throw new VolumeException(
          Errno.ENOSPC, "too many names in this directory have the same hash");
    }
    IndexNode upper = IndexNode.allocate(heap, full.level());
    for (int slot = 0; slot < IndexNode.SLOTS; slot++) {
      if (full.key(slot) >= keys[at]) {
        upper.add(full.key(slot), full.address(slot));
        full.free(slot);
      }
    }
    parent.add(keys[at], upper.record().address());
    return newKey >= keys[at] ? upper : full;
  }

  private void remove(@Nullable IndexNode node, long key, int address) throws IOException {
    int slot = node == null ? -1 : node.level() == 0 ? node.slotOf(address) : node.floor(key);
    if (node == null || slot < 0) {
      throw new DamageException("the entry at address " + address + " is not in the name index");
    }
    IndexNode child = node.level() == 0 ? null : child(node, slot);
    if (child != null) {
      remove(child, key, address);
      if (child.count() > 0) {
        return;
      }
      heap.free(child.record());
    }
    node.free(slot);
  }

  /** Returns the next entry: 0 if that is another directory's, and -1 if this node has none. */
  private int after(@Nullable IndexNode node, long key, int address) throws IOException {
    if (node == null) {
      return -1;
    }
    if (node.level() == 0) {
      int slot = node.after(key, address);
      return slot < 0
          ? -1
          : node.key(slot) >>> NAME_BITS == key >>> NAME_BITS ? node.address(slot) : 0;
    }
    int found = after(child(node, node.floor(key)), key, address);
    return found >= 0
        ? found
        : after(child(node, node.after(key, Integer.MAX_VALUE)), key, address);
  }

  private long check(IndexNode node, long from, long to, Heap.Visitor records) throws IOException {
    records.visit(node.record());
    long count = 0;
    for (int slot = node.least(); slot >= 0; ) {
      int next = node.after(node.key(slot), node.address(slot));
      boolean lowered = node.level() > 0 && node.key(slot) == 0;
      if ((node.key(slot) < from && !lowered) || node.key(slot) > to) {
        throw new DamageException(
            "the node at address " + node.record().address() + " is out of order");
      }
      IndexNode child = node.level() == 0 ? null : child(node, slot);
      count +=
          child == null
              ? 1
              : check(
                  child,
                  Math.max(from, node.key(slot)),
                  next < 0 ? to : node.key(next) - 1,
                  records);
      slot = next;
    }
    return count;
  }

  private @Nullable IndexNode root() throws IOException {
    int address = home.get(ROOT);
    return address == 0 ? null : nodeAt(address);
  }

  private @Nullable IndexNode child(IndexNode node, int slot) throws IOException {
    IndexNode child = slot < 0 ? null : nodeAt(node.address(slot));
    if (child != null && child.level() != node.level() - 1) {
      throw new DamageException("the name index loops through address " + node.address(slot));
    }
    return child;
  }

  private IndexNode nodeAt(int address) throws IOException {
    return new IndexNode(heap.store().get(address, Kind.INDEX));
  }

  private long keyOf(Entry entry) {
    return keyOf(entry.directory(), entry.name());
  }

  /** Returns the least key that a directory's names can have. */
  private static long keyOf(int directory) {
    return (long) (directory >>> 2) << NAME_BITS;
  }

  /**
   * The hash is FNV-1a, from the name's last byte to its first, with '0' for each counted digit.
   */
  private long keyOf(int directory, Name name) {
    long hash = seed;
    long number = 0;
    long weight = 1;
    for (int i = name.bytes.length - 1, digits = 0; i >= 0; i--) {
      int b = name.bytes[i] & 0xFF;
      if (b >= '0' && b <= '9' && digits++ < COUNTED_DIGITS) {
        number += (b - '0') * weight;
        weight *= 10;
        b = '0';
      }
      hash = (hash ^ b) * 0x100000001B3L;
    }
    return keyOf(directory) | ((Checksum.mix(hash) + number) & ((1L << NAME_BITS) - 1));
  }
}
