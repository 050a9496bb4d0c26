package io.minvfs.eval.torture.model;

import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * A file's bytes, with holes. Chunks are never changed in place, so copies share them. A chunk that
 * was once written stays listed after a truncation: that is where stale data could come back.
 */
public final class SparseBytes {
  public static final int CHUNK = 1024;

  private static final byte[] ZEROS = new byte[CHUNK];

  private final TreeMap<Long, byte[]> chunks;
  private long size;

  public SparseBytes() {
    chunks = new TreeMap<>();
  }

  public SparseBytes(SparseBytes original) {
    chunks = new TreeMap<>(original.chunks);
    size = original.size;
  }

  public long size() {
    return size;
  }

  /** Returns the number of each chunk that was ever written. */
  public Set<Long> writtenChunks() {
    return chunks.keySet();
  }

  public byte[] read(long position, int length) {
    byte[] into = new byte[(int) Math.max(0, Math.min(length, size - position))];
    for (int done = 0; done < into.length; ) {
      int within = (int) ((position + done) % CHUNK);
      int count = Math.min(into.length - done, CHUNK - within);
      System.arraycopy(chunk((position + done) / CHUNK), within, into, done, count);
      done += count;
    }
    return into;
  }

  /** Writes the first {@code length} bytes of {@code data}. */
  public void write(long position, byte[] data, int length) {
    for (int done = 0; done < length; ) {
      long number = (position + done) / CHUNK;
      int within = (int) ((position + done) % CHUNK);
      int count = Math.min(length - done, CHUNK - within);
      byte[] changed = chunk(number).clone();
      System.arraycopy(data, done, changed, within, count);
      chunks.put(number, changed);
      done += count;
      size = Math.max(size, position + done);
    }
  }

  public void truncate(long newSize) {
    for (Map.Entry<Long, byte[]> entry : chunks.tailMap(newSize / CHUNK).entrySet()) {
      int kept = (int) Math.max(0, newSize - entry.getKey() * CHUNK);
      entry.setValue(
          kept == 0 ? ZEROS : Arrays.copyOf(Arrays.copyOf(entry.getValue(), kept), CHUNK));
    }
    size = newSize;
  }

  /** Turns a range into zeros, and keeps the size. */
  public void zero(long position, long length) {
    long end = position + length;
    for (Map.Entry<Long, byte[]> entry :
        chunks.subMap(position / CHUNK, true, end / CHUNK, true).entrySet()) {
      long base = entry.getKey() * CHUNK;
      byte[] changed = entry.getValue().clone();
      Arrays.fill(
          changed, (int) Math.max(0, position - base), (int) Math.min(CHUNK, end - base), (byte) 0);
      entry.setValue(changed);
    }
  }

  /** Says how {@code found} differs from these bytes, or returns null if it does not. */
  public @Nullable String differenceFrom(SparseBytes found) {
    if (found.size != size) {
      return "its size is " + found.size + ", not " + size;
    }
    for (SparseBytes side : List.of(found, this)) {
      for (long number : side.chunks.keySet()) {
        String difference = difference(number * CHUNK, chunk(number), found.chunk(number));
        if (difference != null) {
          return difference;
        }
      }
    }
    return null;
  }

  /** Says how two reads from {@code position} differ, or returns null if they do not. */
  public static @Nullable String difference(long position, byte[] expected, byte[] found) {
    if (expected.length != found.length) {
      return "it gave " + found.length + " bytes at " + position + ", not " + expected.length;
    }
    int at = Arrays.mismatch(expected, found);
    return at < 0
        ? null
        : String.format(
            Locale.ROOT, "byte %d is %02x, not %02x", position + at, found[at], expected[at]);
  }

  private byte[] chunk(long number) {
    return chunks.getOrDefault(number, ZEROS);
  }
}
