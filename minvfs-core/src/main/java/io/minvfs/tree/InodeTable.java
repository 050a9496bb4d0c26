package io.minvfs.tree;

import io.minvfs.error.DamageException;
import io.minvfs.heap.Heap;
import io.minvfs.heap.Kind;
import io.minvfs.heap.RecordStore;
import io.minvfs.journal.Checksum;
import io.minvfs.journal.Field;
import java.io.IOException;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The paper's {@code Inode_Table}: one hash table of all names, keyed by directory and name. A
 * bucket is not a chain but a digital search tree, where each level branches on one more bit of the
 * hash. An overfull table then costs a logarithm, and needs neither rehashing nor balancing. For
 * listing, each directory has a doubly linked list of its entries.
 */
public final class InodeTable implements Names {
  public static final int BUCKET_BYTES = 6;

  private static final Field HEAD = new Field(0, 4);
  private static final Field CHECK = HEAD.next(2);

  /** Only names that share all 64 bits of their hash lie deeper than 64, so this is a loop. */
  private static final int MAX_DEPTH = 1024;

  private final RecordStore store;
  private final int address;
  private final int buckets;
  private final byte[] slot = new byte[2 * Long.BYTES];

  public InodeTable(RecordStore store, int address, int buckets) {
    this.store = store;
    this.address = address;
    this.buckets = buckets;
  }

  @Override
  public Kind entryKind() {
    return Kind.ENTRY;
  }

  @Override
  public void clear() throws IOException {
    for (int bucket = 0; bucket < buckets; bucket++) {
      setHead(bucket, 0);
      if (bucket % 64 == 63) {
        store.commit();
      }
    }
    store.commit();
  }

  @Override
  public @Nullable Entry find(int directory, Name name) throws IOException {
    long hash = hash(directory, name);
    Entry entry = entryAt(head(bucketOf(hash)), 0);
    for (int depth = 0; entry != null && !entry.is(directory, name); depth++) {
      entry = entryAt(entry.record().getInt(branch(hash, depth)), depth);
    }
    return entry;
  }

  @Override
  public boolean isEmpty(Inode directory) {
    return first(directory) == 0;
  }

  @Override
  public int first(Inode directory) {
    return directory.get(Inode.CONTENT);
  }

  @Override
  public int next(Entry entry) {
    return entry.record().getInt(Entry.NEXT);
  }

  @Override
  public boolean mayFollow(Inode directory, int previous, @Nullable Entry entry, int count) {
    return entry == null || entry.record().getInt(Entry.PREVIOUS) == previous;
  }

  @Override
  public int missing(Inode directory, List<Entry> found) {
    Set<Integer> missing = new HashSet<>();
    missing.add(first(directory));
    found.forEach(
        entry -> missing.addAll(List.of(next(entry), entry.record().getInt(Entry.PREVIOUS))));
    found.forEach(entry -> missing.remove(entry.address()));
    missing.remove(0);
    return missing.size();
  }

  @Override
  public long check(Heap.Visitor records) throws IOException {
    long count = 0;
    for (int bucket = 0; bucket < buckets; bucket++) {
      count += countBelow(head(bucket), 0, bucket);
    }
    return count;
  }

  @Override
  public void add(Inode directory, Entry entry) throws IOException {
    int next = first(directory);
    if (next != 0) {
      store.get(next, Kind.ENTRY).set(Entry.PREVIOUS, entry.address());
    }
    entry.record().set(Entry.NEXT, next);
    entry.record().set(Entry.PREVIOUS, 0);
    directory.set(Inode.CONTENT, entry.address());
    entry.record().set(Entry.ZERO_BRANCH, 0);
    entry.record().set(Entry.ONE_BRANCH, 0);
    repoint(hash(entry.directory(), entry.name()), 0, entry.address());
  }

  @Override
  public void remove(Inode directory, Entry entry) throws IOException {
    removeFromBucket(entry);
    int previous = entry.record().getInt(Entry.PREVIOUS);
    if (previous == 0) {
      directory.set(Inode.CONTENT, next(entry));
    } else {
      store.get(previous, Kind.ENTRY).set(Entry.NEXT, next(entry));
    }
    if (next(entry) != 0) {
      store.get(next(entry), Kind.ENTRY).set(Entry.PREVIOUS, previous);
    }
  }

  /** Any leaf below an entry shares the hash bits that led there, so it can take its place. */
  private void removeFromBucket(Entry entry) throws IOException {
    Entry parent = entry;
    Entry leaf = entry;
    int depth = 0;
    for (Entry below; (below = anyBranch(leaf, depth++)) != null; leaf = below) {
      parent = leaf;
    }
    int successor = 0;
    if (leaf.address() != entry.address()) {
      successor = leaf.address();
      boolean isZero = parent.record().getInt(Entry.ZERO_BRANCH) == successor;
      parent.record().set(isZero ? Entry.ZERO_BRANCH : Entry.ONE_BRANCH, 0);
      leaf.record().set(Entry.ZERO_BRANCH, entry.record().get(Entry.ZERO_BRANCH));
      leaf.record().set(Entry.ONE_BRANCH, entry.record().get(Entry.ONE_BRANCH));
    }
    repoint(hash(entry.directory(), entry.name()), entry.address(), successor);
  }

  /** Follows a hash to the first pointer that holds {@code from}, and sets it to {@code to}. */
  private void repoint(long hash, int from, int to) throws IOException {
    int bucket = bucketOf(hash);
    int next = head(bucket);
    if (next == from) {
      setHead(bucket, to);
      return;
    }
    for (int depth = 0; ; depth++) {
      Entry entry = entryAt(next, depth);
      if (entry == null) {
        throw new DamageException("the entry at address " + from + " is not in the inode table");
      }
      next = entry.record().getInt(branch(hash, depth));
      if (next == from) {
        entry.record().set(branch(hash, depth), to);
        return;
      }
    }
  }

  private long countBelow(int entryAddress, int depth, int bucket) throws IOException {
    Entry entry = entryAt(entryAddress, depth);
    if (entry == null) {
      return 0;
    }
    if (bucketOf(hash(entry.directory(), entry.name())) != bucket) {
      throw new DamageException("the entry at address " + entryAddress + " is in the wrong bucket");
    }
    return 1
        + countBelow(entry.record().getInt(Entry.ZERO_BRANCH), depth + 1, bucket)
        + countBelow(entry.record().getInt(Entry.ONE_BRANCH), depth + 1, bucket);
  }

  private @Nullable Entry anyBranch(Entry entry, int depth) throws IOException {
    int zero = entry.record().getInt(Entry.ZERO_BRANCH);
    return entryAt(zero != 0 ? zero : entry.record().getInt(Entry.ONE_BRANCH), depth);
  }

  private @Nullable Entry entryAt(int entryAddress, int depth) throws IOException {
    if (depth > MAX_DEPTH) {
      throw new DamageException("the inode table loops through address " + entryAddress);
    }
    return entryAddress == 0 ? null : new Entry(store.get(entryAddress, Kind.ENTRY));
  }

  private int head(int bucket) throws IOException {
    int at = address + bucket * BUCKET_BYTES;
    store.journal().read(at, slot, 0, BUCKET_BYTES);
    if (CHECK.get(slot) != expectedCheck(at)) {
      throw new DamageException("bucket " + bucket + " of the inode table fails its checksum");
    }
    return HEAD.getInt(slot);
  }

  private void setHead(int bucket, int entryAddress) throws IOException {
    int at = address + bucket * BUCKET_BYTES;
    HEAD.set(slot, entryAddress);
    CHECK.set(slot, expectedCheck(at));
    store.journal().write(at, slot, 0, BUCKET_BYTES);
  }

  private int expectedCheck(int at) {
    return store.journal().checksum().shortOf(at, slot, 0, HEAD.width());
  }

  private int bucketOf(long hash) {
    return (int) (((hash >>> 32) * buckets) >>> 32);
  }

  private static Field branch(long hash, int depth) {
    return ((hash >>> (depth % Long.SIZE)) & 1) == 0 ? Entry.ZERO_BRANCH : Entry.ONE_BRANCH;
  }

  /** FNV-1a from the mixed directory number, mixed again. */
  private static long hash(int directory, Name name) {
    long hash = Checksum.mix(directory);
    for (byte b : name.bytes) {
      hash = (hash ^ (b & 0xFF)) * 0x100000001B3L;
    }
    return Checksum.mix(hash);
  }
}
