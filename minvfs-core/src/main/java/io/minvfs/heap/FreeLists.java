package io.minvfs.heap;

import io.minvfs.error.DamageException;
import io.minvfs.journal.Field;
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

  private static final Field HOLE_SIZE = NvramRecord.CRC.next(4);
  private static final Field NEXT = HOLE_SIZE.next(4);
  private static final Field PREVIOUS = NEXT.next(4);

  static final int TAG_BYTES = 4;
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
    int first = store.tagAt(address);
    Kind kind = Kind.ofTag(first);
    if (kind != Kind.HOLE && kind != Kind.CRUMB) {
      return 0;
    }
    int size = kind == Kind.HOLE ? hole(address).getInt(HOLE_SIZE) : NvramRecord.sizeOfTag(first);
    if (size <= 0
        || size > heapEnd - address
        || (kind == Kind.CRUMB && first != tagFor(size))
        || store.wordAt(address + size - TAG_BYTES) != tagFor(size)) {
      throw new DamageException("the tags of the free chunk at address " + address + " disagree");
    }
    return size;
  }

  /** Returns the size of the free chunk that ends here. */
  int sizeBelow(int end, int heapStart) throws IOException {
    int size = NvramRecord.sizeOfTag(store.wordAt(end - TAG_BYTES));
    if (size == 0 || size > end - heapStart || sizeAt(end - size, end) != size) {
      throw new DamageException("the tags of the free chunk below address " + end + " disagree");
    }
    return size;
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
    } else if (newSize > TAG_BYTES) {
      writeTag(address, newSize);
    }
    if (newSize > 0) {
      writeTag(address + newSize - TAG_BYTES, newSize);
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

  private void writeTag(int address, int size) throws IOException {
    Field.set(tag, 0, TAG_BYTES, tagFor(size));
    store.journal().write(address, tag, 0, TAG_BYTES);
  }

  private int tagFor(int size) {
    return NvramRecord.tagOf(isListed(size) ? Kind.HOLE : Kind.CRUMB, size);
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
