package io.minvfs.heap;

import io.minvfs.error.DamageException;
import java.io.IOException;

/**
 * The allocator, the paper's {@code NVRAM_Manager}. Like BGET it keeps boundary tags, merges free
 * neighbours, and cuts each record from the high end of a hole, so the hole's head stays put.
 * Records never move.
 */
public final class Heap {
  /** Is shown each record in use. */
  public interface Visitor {
    void visit(NvramRecord record) throws IOException;
  }

  /** The largest heap. An inode's 24-bit counts of links and patches cannot overflow in it. */
  public static final int MAX_BYTES = 1 << 28;

  /** The kinds of record that are in use, as opposed to free. */
  public static final int USED_KINDS =
      Kind.INODE.bit()
          | Kind.ENTRY.bit()
          | Kind.TARGET.bit()
          | Kind.RUNS.bit()
          | Kind.POINTERS.bit()
          | Kind.PATCH.bit()
          | Kind.XATTR.bit()
          | Kind.CHUNK.bit();

  /** A hole of this size takes any File_Offset. Only such holes count towards a reserve. */
  static final int ROOMY_BYTES = 140;

  private final RecordStore store;
  private final FreeLists free;
  private final int start;
  private final int end;

  /** {@code classFloors} holds the least hole size of each free list, rising, from 24 or more. */
  public Heap(RecordStore store, int managerAddress, int[] classFloors, int start, int end) {
    this.store = store;
    this.free = new FreeLists(store, managerAddress, classFloors, end - start);
    this.start = start;
    this.end = end;
  }

  public static int managerBytes(int classes) {
    return FreeLists.managerBytes(classes);
  }

  public RecordStore store() {
    return store;
  }

  public int start() {
    return start;
  }

  public int end() {
    return end;
  }

  public int freeBytes() throws IOException {
    return free.freeBytes();
  }

  /** Returns the free bytes that lie in holes large enough for any File_Offset. */
  public int roomyBytes() throws IOException {
    return free.roomyBytes();
  }

  /** Returns a new zero-filled record of {@code length} bytes, rounded up to the grain. */
  public NvramRecord allocate(Kind kind, int length) throws IOException {
    int size = NvramRecord.sizeFor(length);
    int hole = free.find(size);
    int holeSize = free.sizeAt(hole, end);
    int rest = holeSize - size;
    free.resize(hole, holeSize, rest);
    setFreeBelow(hole + holeSize, false);
    NvramRecord record = store.create(hole + rest, kind, size);
    record.setFreeBelow(rest > 0);
    return record;
  }

  public void free(NvramRecord record) throws IOException {
    int address = record.address();
    int after = address + record.size();
    int below = record.isFreeBelow() ? free.sizeBelow(address, start) : 0;
    int above = after < end ? free.sizeAt(after, end) : 0;
    store.discard(record);
    if (above > 0) {
      free.resize(after, above, 0);
    } else {
      setFreeBelow(after, true);
    }
    free.resize(address - below, below, below + record.size() + above);
  }

  /** Shows every record in use, in address order, and checks the heap's invariants on the way. */
  public void walk(Visitor visitor) throws IOException {
    store.scan(() -> walkUncached(visitor));
  }

  /** Starts a rebuild: no byte is free until {@link #addFree} says so. */
  public void clear() {
    free.clear();
  }

  /** For a rebuild: frees the gap from the end of one kept record to the start of the next. */
  public void addFree(int from, int to) throws IOException {
    if (from < to) {
      free.resize(from, 0, to - from);
    }
    setFreeBelow(to, from < to);
  }

  private void walkUncached(Visitor visitor) throws IOException {
    int freeBytes = 0;
    int roomyBytes = 0;
    int holes = 0;
    boolean freeBelow = false;
    for (int address = start; address < end; ) {
      int size = free.sizeAt(address, end);
      if (size > 0) {
        if (freeBelow) {
          throw new DamageException("two free chunks meet at address " + address);
        }
        freeBytes += size;
        roomyBytes += FreeLists.roomy(size);
        holes += free.isListed(size) ? 1 : 0;
        freeBelow = true;
      } else {
        NvramRecord record = store.get(address, USED_KINDS);
        if (record.isFreeBelow() != freeBelow) {
          throw new DamageException("the boundary tag at address " + address + " is wrong");
        }
        visitor.visit(record);
        size = record.size();
        freeBelow = false;
      }
      address += size;
    }
    free.check(freeBytes, roomyBytes, holes);
  }

  private void setFreeBelow(int address, boolean isFree) throws IOException {
    if (address < end) {
      store.get(address, USED_KINDS).setFreeBelow(isFree);
    }
  }
}
