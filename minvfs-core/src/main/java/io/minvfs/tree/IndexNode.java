package io.minvfs.tree;

import io.minvfs.heap.Heap;
import io.minvfs.heap.Kind;
import io.minvfs.heap.NvramRecord;
import io.minvfs.journal.Field;
import java.io.IOException;
import java.util.Arrays;

/**
 * A view of one node of the {@link NameIndex}: slots of a key and an address. They are in no order,
 * so that adding or removing one logs only that slot. Address 0 marks a free slot.
 */
record IndexNode(NvramRecord record) {
  static final int SLOTS = 20;

  /** 0 for a leaf, whose addresses are entries. Otherwise one more than its children's. */
  private static final Field LEVEL = NvramRecord.CRC.next(2);

  private static final int SLOT_BYTES = 12;
  static final int BYTES = LEVEL.end() + SLOTS * SLOT_BYTES;

  static IndexNode allocate(Heap heap, int level) throws IOException {
    NvramRecord record = heap.allocate(Kind.INDEX, BYTES);
    record.set(LEVEL, level);
    return new IndexNode(record);
  }

  int level() {
    return record.getInt(LEVEL);
  }

  long key(int slot) {
    return Field.get(record.bytes(), offsetOf(slot), 8);
  }

  int address(int slot) {
    return (int) Field.get(record.bytes(), offsetOf(slot) + 8, 4);
  }

  int count() {
    int count = 0;
    for (int slot = 0; slot < SLOTS; slot++) {
      count += address(slot) == 0 ? 0 : 1;
    }
    return count;
  }

  /** Returns the slot with an address, or -1. Address 0 finds a free one. */
  int slotOf(int address) {
    for (int slot = 0; slot < SLOTS; slot++) {
      if (address(slot) == address) {
        return slot;
      }
    }
    return -1;
  }

  /** Returns the slot with the greatest key at or below one, or -1. */
  int floor(long wanted) {
    int best = -1;
    long bestKey = -1;
    for (int slot = 0; slot < SLOTS; slot++) {
      long key = key(slot);
      if (key <= wanted && key > bestKey && address(slot) != 0) {
        best = slot;
        bestKey = key;
      }
    }
    return best;
  }

  /** Returns the least slot after a key and an address, ordered by both, or -1. */
  int after(long key, int address) {
    int best = -1;
    for (int slot = 0; slot < SLOTS; slot++) {
      if (address(slot) != 0
          && follows(slot, key, address)
          && (best < 0 || follows(best, key(slot), address(slot)))) {
        best = slot;
      }
    }
    return best;
  }

  int least() {
    return after(-1, 0);
  }

  /** Returns the keys of a full node, in order. */
  long[] sortedKeys() {
    long[] keys = new long[SLOTS];
    Arrays.setAll(keys, this::key);
    Arrays.sort(keys);
    return keys;
  }

  /** Fills a free slot. */
  void add(long key, int address) {
    int slot = slotOf(0);
    setKey(slot, key);
    record.set(new Field(offsetOf(slot) + 8, 4), address);
  }

  void setKey(int slot, long key) {
    record.set(new Field(offsetOf(slot), 8), key);
  }

  void free(int slot) {
    record.set(new Field(offsetOf(slot) + 8, 4), 0);
  }

  private boolean follows(int slot, long key, int address) {
    return key(slot) > key || (key(slot) == key && address(slot) > address);
  }

  private static int offsetOf(int slot) {
    return LEVEL.end() + slot * SLOT_BYTES;
  }
}
