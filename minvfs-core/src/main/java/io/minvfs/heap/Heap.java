package io.minvfs.heap;

import io.minvfs.error.DamageException;
import io.minvfs.journal.Header;
import io.minvfs.journal.Journal;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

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

  /** The kinds of record that are in use, as opposed to free. */
  public static final int USED_KINDS =
      Kind.INODE.bit()
          | Kind.ENTRY.bit()
          | Kind.TARGET.bit()
          | Kind.RUNS.bit()
          | Kind.POINTERS.bit()
          | Kind.PATCH.bit()
          | Kind.XATTR.bit()
          | Kind.CHUNK.bit()
          | Kind.NAME.bit()
          | Kind.INDEX.bit()
          | Kind.TOTALS.bit()
          | Kind.PACK.bit()
          | Kind.HEAD.bit()
          | Kind.PIECE.bit();

  /** A hole of this size takes any File_Offset. Only such holes count towards a reserve. */
  static final int ROOMY_BYTES = 140;

  private final RecordStore store;
  private final FreeLists free;
  private final int start;
  private final int baseEnd;
  private final @Nullable Growth growth;

  /** {@code classFloors} holds the least hole size of each free list, rising, from 24 or more. */
  public Heap(
      RecordStore store,
      int managerAddress,
      int[] classFloors,
      int start,
      int end,
      @Nullable Growth growth) {
    this.store = store;
    this.free =
        new FreeLists(
            store,
            managerAddress,
            classFloors,
            (growth == null ? end : Header.ADDRESS_LIMIT) - start);
    this.start = start;
    this.baseEnd = end;
    this.growth = growth;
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

  /** Returns where the heap ends when it has not grown. */
  public int baseEnd() {
    return baseEnd;
  }

  public int end() throws IOException {
    return growth == null ? baseEnd : growth.end();
  }

  public int freeBytes() throws IOException {
    return free.freeBytes();
  }

  /** Returns the free bytes that lie in holes large enough for any File_Offset. */
  public int roomyBytes() throws IOException {
    return free.roomyBytes();
  }

  /** Returns whether the holes can take this many bytes of File_Offsets, whatever their sizes. */
  public boolean canTake(long bytes) throws IOException {
    // A hole wastes less than half of itself, so they need to be read only when they are few.
    return bytes <= roomyBytes() / 2 || (bytes <= roomyBytes() && canTake(bytes, ROOMY_BYTES));
  }

  /** Returns whether the holes can take this many bytes, as records of one size. */
  public boolean canTake(long bytes, int recordBytes) throws IOException {
    return free.holesTake(bytes, recordBytes);
  }

  /** Returns a new zero-filled record of {@code length} bytes, rounded up to the grain. */
  public NvramRecord allocate(Kind kind, int length) throws IOException {
    if (kind == Kind.XATTR || kind == Kind.CHUNK) {
      store.journal().raiseVersion();
    }
    int size = NvramRecord.sizeFor(length);
    int end = end();
    boolean canGrow = growth != null && growth.mayGrow() && end <= Header.ADDRESS_LIMIT - size;
    int hole = free.find(size, growth == null || !canGrow || !growth.isGrown());
    if (hole == 0) {
      if (growth == null || !canGrow) {
        throw new HeapFullException();
      }
      growth.setEnd(end + size);
      store.keep(end, end + size);
      return store.create(end, kind, size);
    }
    int holeSize = free.sizeAt(hole, end);
    int rest = holeSize - size;
    resize(hole, holeSize, rest);
    setFreeBelow(hole + holeSize, false);
    store.keep(hole + rest - FreeLists.TAG_BYTES, hole + holeSize);
    NvramRecord record = store.create(hole + rest, kind, size);
    record.setFreeBelow(rest > 0);
    return record;
  }

  public void free(NvramRecord record) throws IOException {
    int address = record.address();
    int after = address + record.size();
    int end = end();
    int below = record.isFreeBelow() ? free.sizeBelow(address, start) : 0;
    int above = after < end ? free.sizeAt(after, end) : 0;
    int hole = address - below;
    int size = below + record.size() + above;
    store.discard(record);
    if (growth != null && after == end) {
      resize(hole, below, 0);
      store.drop(Math.max(growth.roundUp(hole), growth.voidEnd(hole, below)), growth.roundUp(end));
      store.drop(growth.roundUp(hole), Math.min(growth.voidStart(hole), growth.roundUp(end)));
      growth.setEnd(hole);
      return;
    }
    if (above > 0) {
      resize(after, above, 0);
    } else {
      setFreeBelow(after, true);
    }
    resize(hole, below, size);
    if (growth != null && growth.isGrown()) {
      int to =
          growth.voidSheetsIn(after, above) > 0
              ? growth.voidStart(after)
              : growth.voidEnd(hole, size);
      store.drop(Math.max(growth.voidStart(hole), growth.voidEnd(hole, below)), to);
    }
  }

  /**
   * Counts the void sheets afresh and drops them all, in as many transactions as that takes. It is
   * for a heap that was written without knowing of sheets, by an earlier format or by a repair.
   */
  public void dropVoidSheets() throws IOException {
    if (growth == null || !growth.isGrown()) {
      return;
    }
    int count = 0;
    for (int hole : free.holes()) {
      int size = free.sizeAt(hole, end());
      count += growth.voidSheetsIn(hole, size);
      for (int sheet = growth.voidStart(hole);
          sheet < growth.voidEnd(hole, size);
          sheet += growth.sheetBytes()) {
        store.drop(sheet, sheet + growth.sheetBytes());
        store.commitUnlessRoomFor(Journal.MAX_RECORD_BYTES / 2);
      }
      store.commit();
      store.endOperation();
    }
    growth.setVoidSheets(count);
    store.commit();
  }

  private void resize(int address, int oldSize, int newSize) throws IOException {
    free.resize(address, oldSize, newSize);
    if (growth != null && growth.isGrown()) {
      growth.setVoidSheets(
          growth.voidSheets()
              + growth.voidSheetsIn(address, newSize)
              - growth.voidSheetsIn(address, oldSize));
    }
  }

  /** Shows every record in use, in address order, and checks the heap's invariants on the way. */
  public void walk(Visitor visitor) throws IOException {
    store.scan(() -> walkUncached(visitor));
  }

  /** Returns the first record in use from the start of a chunk on, or the heap's end. */
  public int firstUsedFrom(int address) throws IOException {
    int end = end();
    int used = address < end ? address + free.sizeAt(address, end) : end;
    // Reading it corrects a flipped bit, which would hide it from a search.
    return used < end ? store.get(used, USED_KINDS).address() : end;
  }

  /** Starts a rebuild of a heap that ends here: no byte is free until {@link #addFree} says so. */
  public void clear(int end) throws IOException {
    free.clear();
    setEnd(end);
  }

  /** For a rebuild or a migration, which must call {@link #dropVoidSheets} when it is done. */
  public void setEnd(int end) throws IOException {
    if (growth != null) {
      growth.setEnd(end);
    }
  }

  /** Checks the count of void sheets against the holes. */
  public void checkVoidSheets() throws IOException {
    if (growth == null || !growth.isGrown()) {
      return;
    }
    int count = 0;
    for (int hole : free.holes()) {
      count += growth.voidSheetsIn(hole, free.sizeAt(hole, end()));
    }
    if (count != growth.voidSheets()) {
      throw new DamageException("its count of unused sheets differs from its holes");
    }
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
    int end = end();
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
    if (address < end()) {
      store.get(address, USED_KINDS).setFreeBelow(isFree);
    }
  }
}
