package io.minvfs.heap;

import io.minvfs.journal.Field;
import java.io.IOException;

/**
 * What lets a heap outgrow the NVRAM. New records go past its end when no hole takes them, and the
 * end comes back as they are freed.
 *
 * <p>A heap that is larger than the frames also tells the journal of each sheet that comes to lie
 * inside a large hole, so that it takes neither a frame nor NAND. A heap grows only when it has no
 * large hole, so nothing needs to be told, or counted, before that.
 */
public final class Growth {
  public static final Field END = NvramRecord.CRC.next(4);
  private static final Field VOID_SHEETS = END.next(4);

  /** The first field of the record that is not the heap's. */
  public static final int FIELDS_END = VOID_SHEETS.end();

  private final FixedRecord record;
  private final int sheetBytes;
  private final int framesEnd;
  private final int largeHole;
  private final boolean allowed;

  /**
   * @param framesEnd an address
   * @param largestRecord bounds the record that makes the heap outgrow the frames
   * @param allowed false if the NAND is too small for an overflow, and the NVRAM is the ceiling
   */
  public Growth(
      FixedRecord record, int sheetBytes, int framesEnd, int largestRecord, boolean allowed) {
    this.allowed = allowed;
    this.record = record;
    this.sheetBytes = sheetBytes;
    this.framesEnd = framesEnd;
    this.largeHole = largestRecord;
  }

  /** Returns whether the heap reaches past the frames, so that sheets may have to be stored. */
  public boolean isGrown() throws IOException {
    return end() > framesEnd;
  }

  boolean mayGrow() {
    return allowed;
  }

  /** Returns the sheets from an address on that hold anything. */
  public int sheetsFrom(int address) throws IOException {
    return (end() + sheetBytes - 1) / sheetBytes - address / sheetBytes - voidSheets();
  }

  public int voidBytes() throws IOException {
    return voidSheets() * sheetBytes;
  }

  int end() throws IOException {
    return record.get(END);
  }

  void setEnd(int end) throws IOException {
    record.set(END, end);
    if (end <= framesEnd) {
      setVoidSheets(0);
    }
  }

  int voidSheets() throws IOException {
    return record.get(VOID_SHEETS);
  }

  void setVoidSheets(int count) throws IOException {
    record.set(VOID_SHEETS, count);
  }

  /** Returns the address of a hole's first void sheet. The hole's own record lies before it. */
  int voidStart(int address) {
    return roundUp(address + Kind.HOLE.leastBytes);
  }

  /**
   * Returns the address after a hole's last void sheet. It has none if this is not past the first.
   */
  int voidEnd(int address, int size) {
    return size < largeHole ? 0 : (address + size - FreeLists.TAG_BYTES) & -sheetBytes;
  }

  int voidSheetsIn(int address, int size) {
    return Math.max(0, voidEnd(address, size) - voidStart(address)) / sheetBytes;
  }

  int roundUp(int address) {
    return (address + sheetBytes - 1) & -sheetBytes;
  }

  int sheetBytes() {
    return sheetBytes;
  }
}
