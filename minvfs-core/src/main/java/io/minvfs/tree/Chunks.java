package io.minvfs.tree;

import io.minvfs.error.DamageException;
import io.minvfs.heap.Heap;
import io.minvfs.heap.Kind;
import io.minvfs.heap.NvramRecord;
import io.minvfs.journal.Field;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;

/**
 * Holds a long symlink target or attribute value as a chain of small records, so that it needs
 * neither a large hole nor a large transaction. A chain is built from its end and freed from its
 * start: at every step, what exists is a well-formed chain.
 */
public final class Chunks {
  /** Where a chain's records come from: the heap, or what a repair found of it. */
  public interface Source {
    NvramRecord chunkAt(int address) throws IOException;
  }

  /** The data in every chunk but the last. A whole chunk is then as large as a File_Offset. */
  public static final int DATA_BYTES = 130;

  /** The chunks that one transaction makes or frees, at most. */
  public static final int IN_A_STEP = 4;

  private static final Field NEXT = NvramRecord.CRC.next(4);

  private final Heap heap;

  Chunks(Heap heap) {
    this.heap = heap;
  }

  /** Returns the chunks that data of this length needs. What would fit in one needs none. */
  public static int countFor(int length) {
    return length <= DATA_BYTES ? 0 : (length + DATA_BYTES - 1) / DATA_BYTES;
  }

  /** Returns the chain that holds {@code length} bytes, and fails if it is not exactly that. */
  public static List<NvramRecord> follow(int first, int length, Source source) throws IOException {
    List<NvramRecord> chain = new ArrayList<>();
    int address = first;
    for (int index = 0; index < countFor(length); index++) {
      NvramRecord chunk = source.chunkAt(address);
      if (chunk.size() != sizeOf(index, length)) {
        throw new DamageException("the chunk at address " + address + " has the wrong size");
      }
      chain.add(chunk);
      address = chunk.getInt(NEXT);
    }
    if (address != 0) {
      throw new DamageException("the chain of chunks from address " + first + " is too long");
    }
    return chain;
  }

  /** Returns the heap that the chunks of data of this length take. */
  static int heapBytes(int length) {
    int last = countFor(length) - 1;
    return last < 0 ? 0 : last * sizeOf(0, length) + sizeOf(last, length);
  }

  /** Stores one chunk of {@code data} in front of the later ones, and returns its address. */
  int prepend(byte[] data, int index, int next) throws IOException {
    NvramRecord chunk = heap.allocate(Kind.CHUNK, sizeOf(index, data.length));
    chunk.set(NEXT, next);
    chunk.put(NEXT.end(), data, index * DATA_BYTES, bytesIn(index, data.length));
    return chunk.address();
  }

  byte[] read(int first, int length) throws IOException {
    byte[] data = new byte[length];
    int index = 0;
    for (NvramRecord chunk : follow(first, length, this::chunkAt)) {
      System.arraycopy(chunk.bytes(), NEXT.end(), data, index * DATA_BYTES, bytesIn(index, length));
      index++;
    }
    return data;
  }

  /** Frees a chain's first chunk, and returns the address of the rest. */
  int freeFirst(int first) throws IOException {
    NvramRecord chunk = chunkAt(first);
    int next = chunk.getInt(NEXT);
    heap.free(chunk);
    return next;
  }

  /** Shows a chain of any length. The visitor must refuse a record that it sees twice. */
  void forEach(int first, Heap.Visitor visitor) throws IOException {
    for (int address = first; address != 0; ) {
      NvramRecord chunk = chunkAt(address);
      visitor.visit(chunk);
      address = chunk.getInt(NEXT);
    }
  }

  private NvramRecord chunkAt(int address) throws IOException {
    return heap.store().get(address, Kind.CHUNK);
  }

  private static int bytesIn(int index, int length) {
    return Math.min(DATA_BYTES, length - index * DATA_BYTES);
  }

  private static int sizeOf(int index, int length) {
    return NvramRecord.sizeFor(NEXT.end() + bytesIn(index, length));
  }
}
