package io.minvfs.heap;

import io.minvfs.journal.Checksum;
import io.minvfs.journal.ClockCache;
import io.minvfs.journal.Field;
import io.minvfs.journal.Journal;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/**
 * A verified copy of one checksummed record. Setters note which bytes changed, and the commit logs
 * just those with a new checksum.
 *
 * <p>A copy is good until its operation ends or a transaction that changed it rolls back. Code that
 * retries must therefore keep addresses, not copies; changing an outdated copy throws.
 */
public final class NvramRecord extends ClockCache.Entry {
  /** The boundary tag: the kind, whether a free chunk lies just below, and the size. */
  static final Field TAG = new Field(0, 2);

  /** The last field that every record has. */
  public static final Field CRC = TAG.next(4);

  /** For kinds that have it: the bytes in use. The checksum ends there. */
  public static final Field LENGTH = CRC.next(2);

  static final int FREE_BELOW = 0x10;

  /** Two unchanged bytes cost the log what a new range's address and length would. */
  private static final int BRIDGE_BYTES = 2;

  private final RecordStore store;
  private final Kind kind;
  private final int size;
  private final byte[] bytes;

  // The changed bytes: a bit for each of the first 64, and one range beyond them.
  private long changedHead;
  private int changedFrom = Integer.MAX_VALUE;
  private int changedTo;

  private boolean isNew;
  private boolean isAsLoaded = true;
  private boolean outdated;

  // For a node of a search tree: the copies that its two links led to when last followed.
  @Nullable NvramRecord left;
  @Nullable NvramRecord right;

  NvramRecord(RecordStore store, int address, Kind kind, int size) {
    super(address);
    this.store = store;
    this.kind = kind;
    this.size = size;
    // The padding lets a field at the very end be read as a whole word.
    this.bytes = new byte[size + Long.BYTES];
  }

  /** Rounds a record's length up to the heap's grain. */
  public static int sizeFor(int length) {
    return (length + 3) & ~3;
  }

  static int tagOf(Kind kind, int size) {
    return kind.code | (size << 3);
  }

  static int sizeOfTag(int tag) {
    return (tag >>> 3) & ~3;
  }

  /**
   * Returns the bytes that the checksum covers in a record that starts like this, or 0 if no record
   * of these kinds and at most {@code room} bytes does.
   */
  static int statedLength(byte[] start, int kinds, int room) {
    int tag = TAG.getInt(start);
    Kind kind = Kind.ofTag(tag);
    int size = sizeOfTag(tag);
    if (kind == null
        || kind == Kind.CRUMB
        || (kind.bit() & kinds) == 0
        || size < kind.leastBytes
        || size > room) {
      return 0;
    }
    int length = kind.hasLength() ? LENGTH.getInt(start) : size;
    return length > size || length < LENGTH.end() ? 0 : length;
  }

  public int address() {
    return key();
  }

  public Kind kind() {
    return kind;
  }

  public int size() {
    return size;
  }

  /** Returns the bytes that the checksum covers. */
  public int length() {
    return kind.hasLength() ? getInt(LENGTH) : size;
  }

  /** Returns the record's own array, for reading only. It may be longer than the record. */
  public byte[] bytes() {
    return bytes;
  }

  public long get(Field field) {
    return field.get(bytes);
  }

  public int getInt(Field field) {
    return field.getInt(bytes);
  }

  public void set(Field field, long value) {
    if (get(field) != value) {
      rewrite(field, value);
    }
  }

  public void add(Field field, long amount) {
    set(field, get(field) + amount);
  }

  /** Sets a field and logs it even if equal, so that device work does not depend on the clock. */
  public void rewrite(Field field, long value) {
    changed(field.offset(), field.end());
    field.set(bytes, value);
  }

  public void put(int offset, byte[] from, int fromOffset, int count) {
    if (count > 0) {
      changed(offset, offset + count);
      System.arraycopy(from, fromOffset, bytes, offset, count);
    }
  }

  boolean isFreeBelow() {
    return (getInt(TAG) & FREE_BELOW) != 0;
  }

  void setFreeBelow(boolean free) {
    set(TAG, tagOf(kind, size) | (free ? FREE_BELOW : 0));
  }

  void markNew() {
    isNew = true;
    isAsLoaded = false;
    setFreeBelow(false);
  }

  /** Returns whether the open transaction has made this record. */
  public boolean isNew() {
    return isNew;
  }

  /** Returns whether the open transaction has set a field that starts in the first 64 bytes. */
  public boolean isChanged(Field field) {
    return ((changedHead >>> field.offset()) & 1) != 0;
  }

  void outdate() {
    outdated = true;
    left = null;
    right = null;
  }

  public boolean isOutdated() {
    return outdated;
  }

  void seal(Checksum checksum) {
    CRC.set(bytes, expectedCrc(checksum));
  }

  boolean isSealed(Checksum checksum) {
    return getInt(CRC) == expectedCrc(checksum);
  }

  /** Returns a bound on what {@link #log} will add to the transaction. */
  int logBytes() {
    int ranges = Long.bitCount(changedHead & ~(changedHead << 1)) + 1;
    int changed = Long.bitCount(changedHead) + Math.max(0, changedTo - changedFrom);
    return isNew ? length() + 6 : changed + 3 * ranges + 4;
  }

  /** Seals the record and hands its changed bytes to the open transaction. */
  void log(Journal journal) throws IOException {
    seal(journal.checksum());
    if (isNew) {
      journal.writeOnce(address(), bytes, 0, length());
    } else {
      logChanges(journal);
    }
    isNew = false;
    changedHead = 0;
    changedFrom = Integer.MAX_VALUE;
    changedTo = 0;
  }

  private void logChanges(Journal journal) throws IOException {
    int start = Long.numberOfTrailingZeros(changedHead);
    int end = start;
    long rest = changedHead;
    boolean tailLeft = changedTo > 0;
    while (rest != 0 || tailLeft) {
      int from = changedFrom;
      int to = changedTo;
      if (rest != 0) {
        from = Long.numberOfTrailingZeros(rest);
        to = from + Long.numberOfTrailingZeros(~(rest >>> from));
        rest &= rest + Long.lowestOneBit(rest);
      } else {
        tailLeft = false;
      }
      if (from - end > BRIDGE_BYTES) {
        journal.writeOnce(address() + start, bytes, start, end - start);
        start = from;
      }
      end = to;
    }
    journal.writeOnce(address() + start, bytes, start, end - start);
  }

  private void changed(int from, int to) {
    if (outdated || to > size) {
      throw new IllegalStateException("bad change to the " + kind + " record at " + address());
    }
    if (changedHead == 0) {
      if (isAsLoaded) {
        store.journal().trust(address(), bytes, length());
        isAsLoaded = false;
      }
      store.enlist(this);
      changedHead = 0xFL << CRC.offset();
    }
    if (from < Long.SIZE) {
      changedHead |= (-1L << from) & (-1L >>> (Long.SIZE - Math.min(to, Long.SIZE)));
    }
    if (to > Long.SIZE) {
      changedFrom = Math.min(changedFrom, Math.max(from, Long.SIZE));
      changedTo = Math.max(changedTo, to);
    }
  }

  private int expectedCrc(Checksum checksum) {
    return expectedCrc(checksum, address(), bytes, length());
  }

  static int expectedCrc(Checksum checksum, int address, byte[] bytes, int length) {
    long place = ((long) TAG.getInt(bytes) << 32) + address;
    return checksum.of(place, bytes, CRC.end(), length - CRC.end());
  }
}
