package io.minvfs.heap;

import io.minvfs.error.DamageException;
import io.minvfs.journal.Field;
import java.io.IOException;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** A record at a fixed address. Nearly every operation reads these, so they skip the lookup. */
public class FixedRecord {
  private final RecordStore store;
  private final int address;
  private final int size;
  private @Nullable NvramRecord copy;

  public FixedRecord(RecordStore store, int address, int size) {
    this.store = store;
    this.address = address;
    this.size = size;
  }

  /** Returns the bytes of a record with one field set, for writing it without a transaction. */
  public static byte[] image(RecordStore store, int address, int size, Field field, long value) {
    NvramRecord record = store.create(address, Kind.FIXED, size);
    record.set(field, value);
    record.seal(store.journal().checksum());
    store.rollback();
    return Arrays.copyOf(record.bytes(), size);
  }

  /** Starts over, with every field 0. */
  public final void clear() {
    copy = store.create(address, Kind.FIXED, size);
  }

  public final NvramRecord record() throws IOException {
    NvramRecord record = copy;
    if (record == null || record.isOutdated()) {
      record = store.get(address, Kind.FIXED);
      copy = record;
    }
    return record;
  }

  public final int get(Field field) throws IOException {
    return record().getInt(field);
  }

  public final void set(Field field, long value) throws IOException {
    record().set(field, value);
  }

  public final void add(Field field, long amount) throws IOException {
    record().add(field, amount);
  }

  /** Returns a field as it is without the open transaction, once the checksum vouches for it. */
  public final long committed(Field field) throws IOException {
    byte[] bytes = new byte[size + Long.BYTES];
    if (!readCommitted(bytes)
        && !(store.correct(address, Kind.FIXED.bit()) && readCommitted(bytes))) {
      throw new DamageException("the record at address " + address + " fails its checksum");
    }
    return field.get(bytes);
  }

  /** The same with no checksum to vouch for it, and 0 if it cannot be read. */
  public final long unproved(Field field) throws IOException {
    byte[] bytes = new byte[field.width()];
    try {
      store.journal().readCommitted(address + field.offset(), bytes, 0, bytes.length);
    } catch (DamageException e) {
      return 0;
    }
    return Field.get(bytes, 0, bytes.length);
  }

  private boolean readCommitted(byte[] bytes) throws IOException {
    store.journal().readCommitted(address, bytes, 0, size);
    return NvramRecord.CRC.getInt(bytes)
        == NvramRecord.expectedCrc(store.journal().checksum(), address, bytes, size);
  }
}
