package io.minvfs.tree;

import io.minvfs.heap.Kind;
import io.minvfs.heap.NvramRecord;
import io.minvfs.journal.Field;
import java.util.Arrays;

/**
 * A view of the record of one name. The kind that the inode table uses has links in it. The kind
 * that is made for the name index has none, and the index takes both.
 */
public record Entry(NvramRecord record) {
  public static final int KINDS = Kind.ENTRY.bit() | Kind.NAME.bit();

  static final Field NEXT = NvramRecord.CRC.next(4);
  static final Field PREVIOUS = NEXT.next(4);
  private static final Field LINKED_INODE = PREVIOUS.next(4);
  static final Field ZERO_BRANCH = LINKED_INODE.next(4);
  static final Field ONE_BRANCH = ZERO_BRANCH.next(4);

  private static final Field PLAIN_INODE = NvramRecord.CRC.next(4);

  /** Both kinds end in the directory (4 bytes), the length of the name (1) and the name. */
  private static final int TAIL_BYTES = 5;

  /** Returns the bytes before the name. */
  public static int headerBytes(Kind kind) {
    return (kind == Kind.ENTRY ? ONE_BRANCH : PLAIN_INODE).end() + TAIL_BYTES;
  }

  static Entry initialise(NvramRecord record, Inode directory, Name name, Inode inode) {
    Entry entry = new Entry(record);
    int start = headerBytes(record.kind());
    entry.retarget(inode);
    record.set(new Field(start - TAIL_BYTES, 4), directory.address());
    record.set(new Field(start - 1, 1), name.bytes.length);
    record.put(start, name.bytes, 0, name.bytes.length);
    return entry;
  }

  public int address() {
    return record.address();
  }

  public int inode() {
    return record.getInt(inodeField());
  }

  public int directory() {
    return (int) Field.get(record.bytes(), nameStart() - TAIL_BYTES, 4);
  }

  public Name name() {
    return new Name(Arrays.copyOfRange(record.bytes(), nameStart(), nameEnd()));
  }

  /** Makes this name lead to another inode. */
  public void retarget(Inode inode) {
    record.set(inodeField(), inode.address());
  }

  boolean is(int directory, Name name) {
    return directory() == directory
        && Arrays.equals(record.bytes(), nameStart(), nameEnd(), name.bytes, 0, name.bytes.length);
  }

  private Field inodeField() {
    return record.kind() == Kind.ENTRY ? LINKED_INODE : PLAIN_INODE;
  }

  private int nameStart() {
    return headerBytes(record.kind());
  }

  private int nameEnd() {
    return Math.min(record.size(), nameStart() + (record.bytes()[nameStart() - 1] & 0xFF));
  }
}
