package io.minvfs.heap;

import io.minvfs.error.DamageException;
import io.minvfs.journal.Field;
import io.minvfs.journal.Header;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * The heap's free space: the manager record, and one doubly linked list of holes for each size
 * class. Any hole of a higher class fits a request, so a search reads a few holes at most until the
 * heap is all but exhausted.
 *
 * <p>Every free chunk ends in a four-byte tag with its size. A chunk below the first class is a
 * crumb: it starts with the same tag, is on no list, and waits for a neighbour to be freed. Leaving
 * crumbs, where BGET would pad the allocation, keeps each record's size exact.
 */
final class FreeLists {
  private static final Field FREE_BYTES = NvramRecord.CRC.next(4);
  private static final Field ROOMY_BYTES = FREE_BYTES.next(4);

  static final Field HOLE_SIZE = NvramRecord.CRC.next(4);
  private static final Field NEXT = HOLE_SIZE.next(4);
  private static final Field PREVIOUS = NEXT.next(4);

  static final int TAG_BYTES = 4;
  private static final int HOLE_TAG = NvramRecord.tagOf(Kind.HOLE, Kind.HOLE.leastBytes);
  private static final int PROBES = 3;
  private static final Field[] HEADS =
      IntStream.range(0, 16).mapToObj(FreeLists::headOf).toArray(Field[]::new);

  private final RecordStore store;
  private final FixedRecord manager;

  private final int[] classFloors;
  private final int mostHoles;
  private final byte[] tag = new byte[TAG_BYTES];

  FreeLists(RecordStore store, int managerAddress, int[] classFloors, int heapBytes) {
    this.store = store;
    this.manager = new FixedRecord(store, managerAddress, managerBytes(classFloors.length));

    this.classFloors = classFloors;
    this.mostHoles = heapBytes / classFloors[0];
  }

  static int managerBytes(int classes) {
    return NvramRecord.sizeFor(headOf(classes).offset());
  }

  void clear() {
    manager.clear();
  }

  int freeBytes() throws IOException {
    return manager.get(FREE_BYTES);
  }

  int roomyBytes() throws IOException {
    return manager.get(ROOMY_BYTES);
  }

  /** Returns the address of a hole of at least {@code size} bytes, or 0. */
  int find(int size, boolean searchAll) throws IOException {
    int own = Math.max(0, classOf(size));
    NvramRecord hole = firstFit(own, size, PROBES);
    for (int higher = own + 1; hole == null && higher < classFloors.length; higher++) {
      hole = firstFit(higher, size, 1);
    }
    if (hole == null && searchAll) {
      hole = firstFit(own, size, mostHoles);
    }
    return hole == null ? 0 : hole.address();
  }

  /** Returns the size of the free chunk that starts here, or 0 if something else does. */
  int sizeAt(int address, int heapEnd) throws IOException {
    int size = statedSizeAt(store, address);
    if (size != 0
        && (size < 0
            || size > heapEnd - address
            || (!isListed(size) && !hasTag(address, size))
            || !hasTag(address + size - TAG_BYTES, size))) {
      throw new DamageException("the tags of the free chunk at address " + address + " disagree");
    }
    return size;
  }

  /** Like {@link #sizeAt}, from the chunk's start alone. */
  static int statedSizeAt(RecordStore store, int address) throws IOException {
    Header header = store.journal().header();
    int first = store.tagAt(address);
    int crumb = Crumbs.sizeOf(header, first);
    int flippedCrumb = Crumbs.sizeAfterFlip(header, first);
    if (crumb > 0 || (flippedCrumb == 0 && Integer.bitCount((char) first ^ HOLE_TAG) > 1)) {
      return crumb;
    }
    // A record in use may by chance start much like a free chunk, so a checksum speaks first.
    NvramRecord record = store.find(address, Kind.HOLE.bit() | Heap.USED_KINDS);
    return record == null
        ? flippedCrumb
        : record.kind() == Kind.HOLE ? record.getInt(HOLE_SIZE) : 0;
  }

  /** Returns the size of the free chunk that ends here. */
  int sizeBelow(int end, int heapStart) throws IOException {
    int last = store.wordAt(end - TAG_BYTES);
    int size = Math.max(Crumbs.sizeOf(header(), last), Crumbs.sizeAfterFlip(header(), last));
    if (size == 0) {
      size = sizeOfHoleBelow(end, last, heapStart);
    }
    if (size == 0 || size > end - heapStart || sizeAt(end - size, end) != size) {
      throw new DamageException("the tags of the free chunk below address " + end + " disagree");
    }
    return size;
  }

  /** Returns the size of the hole whose last word this is, or is but for one bit; or else 0. */
  private int sizeOfHoleBelow(int end, int last, int heapStart) throws IOException {
    for (int bit = -1; bit < Integer.SIZE; bit++) {
      int word = bit < 0 ? last : last ^ (1 << bit);
      int size = NvramRecord.sizeOfTag(word);
      if (isListed(size) && size <= end - heapStart && word == tagFor(size)) {
        if (isLiveHole(end - size, size)) {
          return size;
        }
      }
    }
    // Then the word is right, and it is the hole's own record that needs correcting.
    return store.correct(end - NvramRecord.sizeOfTag(last), Kind.HOLE.bit())
        ? sizeOfHoleBelow(end, last, heapStart)
        : 0;
  }

  /** A hole that was merged into a lower one leaves its record behind, but no link to it. */
  private boolean isLiveHole(int address, int size) throws IOException {
    NvramRecord hole = store.peek(address, Kind.HOLE.bit());
    if (hole == null || hole.getInt(HOLE_SIZE) != size) {
      return false;
    }
    int previous = hole.getInt(PREVIOUS);
    if (previous == 0) {
      return manager.get(HEADS[classOf(size)]) == address;
    }
    NvramRecord holder = store.peek(previous, Kind.HOLE.bit());
    if (holder == null && store.correct(previous, Kind.HOLE.bit())) {
      holder = store.peek(previous, Kind.HOLE.bit());
    }
    return holder != null && holder.getInt(NEXT) == address;
  }

  /** Returns whether a chunk's tag lies here. Its size is known, so a flipped bit is corrected. */
  private boolean hasTag(int address, int size) throws IOException {
    int word = store.wordAt(address);
    int difference = word ^ tagFor(size);
    if (difference == 0 || (!isListed(size) && Crumbs.sizeOf(header(), word) == size)) {
      return true;
    }
    if (Integer.bitCount(difference) > 1 || !(isListed(size) || header().writesGuardedMarks())) {
      return false;
    }
    int at = Integer.numberOfTrailingZeros(difference) / Byte.SIZE;
    store.journal().correct(address + at, (byte) (tagFor(size) >>> (at * Byte.SIZE)));
    return true;
  }

  /** Changes the size of the free chunk at an address. Size 0 stands for no chunk. */
  void resize(int address, int oldSize, int newSize) throws IOException {
    manager.add(FREE_BYTES, newSize - oldSize);
    manager.add(ROOMY_BYTES, roomy(newSize) - roomy(oldSize));
    int oldClass = classOf(oldSize);
    int newClass = classOf(newSize);
    if (oldClass >= 0 && oldClass != newClass) {
      unlink(hole(address), oldClass);
    }
    if (newClass >= 0) {
      (oldClass == newClass ? hole(address) : link(address, newClass)).set(HOLE_SIZE, newSize);
      Field.set(tag, 0, TAG_BYTES, tagFor(newSize));
      store.journal().write(address + newSize - TAG_BYTES, tag, 0, TAG_BYTES);
    } else if (newSize > 0) {
      Crumbs.write(store.journal(), address, newSize);
    }
  }

  /** Checks the lists and the totals against what a walk of the heap counted. */
  void check(int freeBytes, int roomyBytes, int holes) throws IOException {
    int listed = 0;
    for (int sizeClass = 0; sizeClass < classFloors.length; sizeClass++) {
      int previous = 0;
      for (int address = manager.get(HEADS[sizeClass]); address != 0; ) {
        NvramRecord hole = hole(address);
        if (hole.getInt(PREVIOUS) != previous || classOf(hole.getInt(HOLE_SIZE)) != sizeClass) {
          throw brokenList(address);
        }
        listed++;
        previous = address;
        address = hole.getInt(NEXT);
      }
    }
    if (listed != holes || freeBytes() != freeBytes || roomyBytes() != roomyBytes) {
      throw new DamageException("the heap manager's totals differ from the heap's free chunks");
    }
  }

  /** Returns the holes that could take a whole sheet. */
  List<Integer> holes() throws IOException {
    List<Integer> holes = new ArrayList<>();
    for (int sizeClass = classOf(Heap.ROOMY_BYTES) + 1;
        sizeClass < classFloors.length;
        sizeClass++) {
      for (int address = manager.get(HEADS[sizeClass]);
          address != 0;
          address = hole(address).getInt(NEXT)) {
        if (holes.size() == mostHoles) {
          throw brokenList(address);
        }
        holes.add(address);
      }
    }
    return holes;
  }

  boolean holesTake(long bytes, int recordBytes) throws IOException {
    for (int sizeClass = classFloors.length - 1; sizeClass >= classOf(recordBytes); sizeClass--) {
      for (int address = manager.get(HEADS[sizeClass]); address != 0 && bytes > 0; ) {
        NvramRecord hole = hole(address);
        bytes -= hole.getInt(HOLE_SIZE) / recordBytes * (long) recordBytes;
        address = hole.getInt(NEXT);
      }
    }
    return bytes <= 0;
  }

  boolean isListed(int size) {
    return size >= classFloors[0];
  }

  static int roomy(int size) {
    return size >= Heap.ROOMY_BYTES ? size : 0;
  }

  private @Nullable NvramRecord firstFit(int sizeClass, int size, int probes) throws IOException {
    int address = manager.get(HEADS[sizeClass]);
    for (; address != 0 && probes > 0; probes--) {
      NvramRecord hole = hole(address);
      if (hole.getInt(HOLE_SIZE) >= size) {
        return hole;
      }
      address = hole.getInt(NEXT);
    }
    return null;
  }

  private NvramRecord link(int address, int sizeClass) throws IOException {
    Field head = HEADS[sizeClass];
    int next = manager.get(head);
    if (next != 0) {
      hole(next).set(PREVIOUS, address);
    }
    manager.set(head, address);
    NvramRecord hole = store.create(address, Kind.HOLE, Kind.HOLE.leastBytes);
    hole.set(NEXT, next);
    return hole;
  }

  private void unlink(NvramRecord hole, int sizeClass) throws IOException {
    int next = hole.getInt(NEXT);
    int previous = hole.getInt(PREVIOUS);
    NvramRecord holder = previous == 0 ? manager.record() : hole(previous);
    Field link = previous == 0 ? HEADS[sizeClass] : NEXT;
    if (holder.getInt(link) != hole.address()) {
      throw brokenList(hole.address());
    }
    holder.set(link, next);
    if (next != 0) {
      hole(next).set(PREVIOUS, previous);
    }
    store.discard(hole);
  }

  private int tagFor(int size) {
    return isListed(size) ? NvramRecord.tagOf(Kind.HOLE, size) : Crumbs.tagFor(header(), size);
  }

  private Header header() {
    return store.journal().header();
  }

  /** Returns the list for a size, or -1 for a crumb. */
  private int classOf(int size) {
    int sizeClass = classFloors.length - 1;
    while (sizeClass >= 0 && size < classFloors[sizeClass]) {
      sizeClass--;
    }
    return sizeClass;
  }

  private static Field headOf(int sizeClass) {
    return new Field(ROOMY_BYTES.end() + 4 * sizeClass, 4);
  }

  private NvramRecord hole(int address) throws IOException {
    return store.get(address, Kind.HOLE);
  }

  private static DamageException brokenList(int address) {
    return new DamageException("a free list is broken at address " + address);
  }
}
