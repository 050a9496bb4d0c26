package io.minvfs.tree;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.minvfs.heap.NvramRecord;
import io.minvfs.journal.Field;
import java.util.Arrays;

/** A view of the record of one extended attribute: its name, then its value if that is short. */
public record Xattr(NvramRecord record) {
  public static final int MAX_NAME_BYTES = 255;
  public static final int MAX_VALUE_BYTES = 65_536;

  /** With it, a repair finds the attributes that came after a lost one. */
  static final Field INODE = NvramRecord.CRC.next(4);

  static final Field NEXT = INODE.next(4);

  /** In an inode's first attribute: the inode's own link, whose place leads here. */
  static final Field NEXT_ORPHAN = NEXT.next(4);

  static final Field CHUNKS = NEXT_ORPHAN.next(4);
  static final Field VALUE_LENGTH = CHUNKS.next(3);

  /** 0 while a long value is being built or freed. */
  static final Field LIVE = VALUE_LENGTH.next(1);

  static final Field NAME_LENGTH = LIVE.next(1);

  /** Returns the heap that an attribute takes, with its chunks. */
  public static int heapBytes(int nameBytes, int valueBytes) {
    return recordBytes(nameBytes, valueBytes) + Chunks.heapBytes(valueBytes);
  }

  static int recordBytes(int nameBytes, int valueBytes) {
    int inside = Chunks.countFor(valueBytes) == 0 ? valueBytes : 0;
    return NvramRecord.sizeFor(NAME_LENGTH.end() + nameBytes + inside);
  }

  public int address() {
    return record.address();
  }

  public int inode() {
    return record.getInt(INODE);
  }

  public int next() {
    return record.getInt(NEXT);
  }

  public int firstChunk() {
    return record.getInt(CHUNKS);
  }

  public int valueLength() {
    return record.getInt(VALUE_LENGTH);
  }

  public boolean isLive() {
    return record.getInt(LIVE) != 0;
  }

  public String name() {
    return new String(record.bytes(), NAME_LENGTH.end(), record.getInt(NAME_LENGTH), UTF_8);
  }

  /** Returns whether the lengths agree with the record's size. Only then may the rest be read. */
  public boolean isWellFormed() {
    int nameBytes = record.getInt(NAME_LENGTH);
    return nameBytes > 0
        && valueLength() <= MAX_VALUE_BYTES
        && record.size() == recordBytes(nameBytes, valueLength());
  }

  boolean isNamed(byte[] name) {
    return Arrays.equals(record.bytes(), NAME_LENGTH.end(), nameEnd(), name, 0, name.length);
  }

  int nameEnd() {
    return NAME_LENGTH.end() + record.getInt(NAME_LENGTH);
  }
}
