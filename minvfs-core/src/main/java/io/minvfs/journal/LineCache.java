package io.minvfs.journal;

import java.io.IOException;
import java.util.Arrays;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/**
 * The committed metadata, in 64-byte lines with a bit for each byte. Dirty bytes are in the log but
 * not yet at their home address, and stay cached until a checkpoint writes them; the log's size
 * bounds them. Other lines come and go.
 *
 * <p>Writing never fetches a line, so replaying the log reads nothing else. Fetched bytes are
 * written back in place only once a checksum has vouched for them, so a read that the bus garbled
 * cannot reach the chip.
 */
public final class LineCache {
  private static final int LINE_BYTES = Long.SIZE;
  private static final int RAM_PER_LINE = 128;

  /** Sending this many bytes again costs less than the three pulses of a separate proved write. */
  private static final int BRIDGE_BYTES = 160;

  /** Writing this many scattered lines home takes about 2 ms on an SPI bus. */
  private static final int FEW_LINES = 24;

  private static final class Line extends ClockCache.Entry {
    final byte[] bytes = new byte[LINE_BYTES];
    boolean fetched;

    /** The bytes that the log gave, or that a checksum has vouched for. */
    long trusted;

    long dirty;

    Line(int number) {
      super(number);
    }

    int number() {
      return key();
    }

    @Override
    protected boolean pinned() {
      return dirty != 0;
    }
  }

  private final NvramPort nvram;
  private final Home home;
  private final int cleanLimit;
  private final ClockCache<Line> lines = new ClockCache<>();
  private int[] dirtyNumbers = new int[0];
  private int dirtyCount;
  private boolean dirtySorted;

  // Bounds on the numbers of the dirty lines.
  private int lowestDirty;
  private int highestDirty;

  /** The addresses of the sheets that the log has discarded, and not written since. */
  private final TreeSet<Integer> discarded = new TreeSet<>();

  private final int sheetBytes;

  private Line lastWritten = new Line(-1);
  private byte[] transfer = new byte[0];

  LineCache(NvramPort nvram, Home home, int sheetBytes, int ramBytes) {
    this.nvram = nvram;
    this.home = home;
    this.sheetBytes = sheetBytes;
    this.cleanLimit = Math.max(8, ramBytes / RAM_PER_LINE);
  }

  void read(int address, byte[] into, int offset, int length) throws IOException {
    int end = address + length;
    while (address < end) {
      int start = address % LINE_BYTES;
      int count = Math.min(end - address, LINE_BYTES - start);
      Line line = lines.get(address / LINE_BYTES);
      if (line == null || (!line.fetched && (maskOf(start, count) & ~line.trusted) != 0)) {
        line = fetch(address / LINE_BYTES, (end - 1) / LINE_BYTES);
      }
      System.arraycopy(line.bytes, start, into, offset, count);
      address += count;
      offset += count;
    }
    shrinkTo(cleanLimit);
  }

  /** Takes in bytes that the log holds. */
  void write(int address, byte[] from, int offset, int length) {
    int end = address + length;
    if (!discarded.isEmpty()) {
      discarded.subSet(address & -sheetBytes, end).clear();
    }
    while (address < end) {
      int start = address % LINE_BYTES;
      int count = Math.min(end - address, LINE_BYTES - start);
      Line line = lastWritten;
      if (line.dirty == 0 || line.number() != address / LINE_BYTES) {
        line = lineAt(address / LINE_BYTES);
        lastWritten = line;
        if (line.dirty == 0) {
          noteDirty(line);
        }
      }
      System.arraycopy(from, offset, line.bytes, start, count);
      long mask = maskOf(start, count);
      line.dirty |= mask;
      line.trusted |= mask;
      address += count;
      offset += count;
    }
  }

  /** Takes committed bytes whose checksum holds. A checkpoint may then write across them. */
  void trust(int address, byte[] bytes, int length) {
    for (int offset = 0, count; offset < length; offset += count) {
      int start = (address + offset) % LINE_BYTES;
      count = Math.min(length - offset, LINE_BYTES - start);
      Line line = lines.get((address + offset) / LINE_BYTES);
      if (line != null) {
        System.arraycopy(bytes, offset, line.bytes, start, count);
        line.trusted |= maskOf(start, count);
      }
    }
  }

  /** Takes in the log's word that nothing in a sheet matters any more. */
  void discard(int sheetAddress) {
    discarded.add(sheetAddress);
  }

  /** Returns whether the home has everything. */
  public boolean isClean() {
    return dirtyCount == 0 && discarded.isEmpty();
  }

  /** Returns true if nothing is discarded, and no line outside two addresses has become dirty. */
  public boolean isCleanOutside(int from, int to) {
    return discarded.isEmpty()
        && (dirtyCount == 0
            || (lowestDirty >= from / LINE_BYTES && highestDirty < to / LINE_BYTES));
  }

  public int dirtyLines() {
    return dirtyCount;
  }

  /** Returns the address of each sheet that is dirty or discarded, in rising order. */
  public int[] changedSheets() {
    sortDirty();
    int[] sheets = new int[dirtyCount + discarded.size()];
    int count = 0;
    for (int i = 0; i < dirtyCount; i++) {
      int sheet = dirtyNumbers[i] * LINE_BYTES & -sheetBytes;
      if ((count == 0 || sheets[count - 1] != sheet) && !isDiscarded(sheet)) {
        sheets[count++] = sheet;
      }
    }
    for (int sheet : discarded) {
      sheets[count++] = sheet;
    }
    Arrays.sort(sheets, 0, count);
    return Arrays.copyOf(sheets, count);
  }

  public boolean isDiscarded(int sheetAddress) {
    return !discarded.isEmpty() && discarded.contains(sheetAddress);
  }

  /** Returns the address below which only a few lines are dirty. */
  public int endOfFirstFew() {
    sortDirty();
    return dirtyCount > FEW_LINES ? dirtyNumbers[FEW_LINES] * LINE_BYTES : home.end();
  }

  /**
   * Writes the dirty bytes of the lines between two addresses to the NVRAM, each {@code shift}
   * bytes above its address. Near neighbours are joined into one write.
   */
  public void writeOut(int from, int to, int shift) throws IOException {
    int start = 0;
    int end = 0;
    for (int i = firstDirtyFrom(from), last = firstDirtyFrom(to); i < last; i++) {
      Line line = lineAt(dirtyNumbers[i]);
      int base = line.number() * LINE_BYTES;
      long rest = line.dirty;
      while (rest != 0) {
        int first = Long.numberOfTrailingZeros(rest);
        int count = Long.numberOfTrailingZeros(~(rest >>> first));
        rest &= ~maskOf(first, count);
        if (start == end || !canBridge(end, base + first)) {
          writeRange(start, end, shift);
          start = base + first;
        }
        end = base + first + count;
      }
    }
    writeRange(start, end, shift);
    markClean(from, to);
  }

  /** Lays a sheet's dirty bytes over a copy of it, and returns whether that changed the copy. */
  public boolean overlay(int sheetAddress, byte[] sheet) {
    boolean changed = false;
    for (int offset = 0; offset < sheetBytes; offset += LINE_BYTES) {
      Line line = lines.get((sheetAddress + offset) / LINE_BYTES);
      for (long rest = line == null ? 0 : line.dirty; line != null && rest != 0; rest &= rest - 1) {
        int i = Long.numberOfTrailingZeros(rest);
        changed |= sheet[offset + i] != line.bytes[i];
        sheet[offset + i] = line.bytes[i];
      }
    }
    return changed;
  }

  /** Notes that the home has taken in a sheet's changes, or has dropped it if it was discarded. */
  public void absorbed(int sheetAddress) {
    markClean(sheetAddress, sheetAddress + sheetBytes);
    if (discarded.remove(sheetAddress)) {
      for (int offset = 0; offset < sheetBytes; offset += LINE_BYTES) {
        lines.remove((sheetAddress + offset) / LINE_BYTES);
      }
    }
  }

  private void markClean(int from, int to) {
    int first = firstDirtyFrom(from);
    int last = firstDirtyFrom(to);
    for (int i = first; i < last; i++) {
      lineAt(dirtyNumbers[i]).dirty = 0;
    }
    System.arraycopy(dirtyNumbers, last, dirtyNumbers, first, dirtyCount - last);
    dirtyCount -= last - first;
    shrinkTo(cleanLimit);
  }

  private int firstDirtyFrom(int address) {
    sortDirty();
    int number = (address + LINE_BYTES - 1) / LINE_BYTES;
    int found = Arrays.binarySearch(dirtyNumbers, 0, dirtyCount, number);
    return found < 0 ? -found - 1 : found;
  }

  private void sortDirty() {
    if (!dirtySorted) {
      Arrays.sort(dirtyNumbers, 0, dirtyCount);
      dirtySorted = true;
    }
  }

  /** Drops whatever was fetched, so that the next read asks the chip again. */
  void forgetFetched() {
    shrinkTo(0);
    for (int i = 0; i < dirtyCount; i++) {
      lineAt(dirtyNumbers[i]).fetched = false;
    }
  }

  private void noteDirty(Line line) {
    if (dirtyCount == dirtyNumbers.length) {
      dirtyNumbers = Arrays.copyOf(dirtyNumbers, 2 * dirtyCount + 16);
    }
    lowestDirty = dirtyCount == 0 ? line.number() : Math.min(lowestDirty, line.number());
    highestDirty = dirtyCount == 0 ? line.number() : Math.max(highestDirty, line.number());
    dirtyNumbers[dirtyCount++] = line.number();
    dirtySorted = false;
  }

  private boolean canBridge(int from, int to) {
    // Replay would not mend a bridge that noise spoiled just before a cut.
    if (to - from > (nvram.isNoisy() ? 0 : BRIDGE_BYTES)) {
      return false;
    }
    while (from < to) {
      int count = Math.min(to - from, LINE_BYTES - from % LINE_BYTES);
      Line line = lines.get(from / LINE_BYTES);
      if (line == null || (maskOf(from % LINE_BYTES, count) & ~line.trusted) != 0) {
        return false;
      }
      from += count;
    }
    return true;
  }

  private void writeRange(int start, int end, int shift) throws IOException {
    if (start == end) {
      return;
    }
    byte[] bytes = transferOf(end - start);
    for (int address = start; address < end; ) {
      int count = Math.min(end - address, LINE_BYTES - address % LINE_BYTES);
      Line line = lineAt(address / LINE_BYTES);
      System.arraycopy(line.bytes, address % LINE_BYTES, bytes, address - start, count);
      address += count;
    }
    nvram.write(start + shift, bytes, 0, end - start);
  }

  /** Fetches the lines in one read, less any cached ones at the end, and returns the first. */
  private Line fetch(int first, int last) throws IOException {
    while (last > first && isFetched(lines.get(last))) {
      last--;
    }
    int length = (last + 1 - first) * LINE_BYTES;
    byte[] bytes = transferOf(length);
    home.read(first * LINE_BYTES, bytes, 0, length);
    for (int number = first; number <= last; number++) {
      Line line = lineAt(number);
      int offset = (number - first) * LINE_BYTES;
      for (long rest = line.trusted; rest != 0; rest &= rest - 1) {
        int i = Long.numberOfTrailingZeros(rest);
        bytes[offset + i] = line.bytes[i];
      }
      System.arraycopy(bytes, offset, line.bytes, 0, LINE_BYTES);
      line.fetched = true;
    }
    return lineAt(first);
  }

  private static boolean isFetched(@Nullable Line line) {
    return line != null && line.fetched;
  }

  private Line lineAt(int number) {
    Line line = lines.get(number);
    if (line == null) {
      line = new Line(number);
      lines.add(line);
    }
    return line;
  }

  private void shrinkTo(int cleanLines) {
    while (lines.size() - dirtyCount > cleanLines) {
      lines.evict();
    }
  }

  private byte[] transferOf(int length) {
    if (transfer.length < length) {
      transfer = new byte[2 * length];
    }
    return transfer;
  }

  private static long maskOf(int start, int count) {
    return (-1L >>> (LINE_BYTES - count)) << start;
  }
}
