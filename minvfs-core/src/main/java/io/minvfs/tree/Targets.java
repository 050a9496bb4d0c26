package io.minvfs.tree;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.minvfs.error.DamageException;
import io.minvfs.heap.Heap;
import io.minvfs.heap.Kind;
import io.minvfs.heap.NvramRecord;
import java.io.IOException;

/**
 * Symlinks' targets. A short one is one record, and a long one is {@link Chunks}. Format version 1
 * put every target in one record, so the kind of record tells them apart, and not the length.
 */
public final class Targets {
  public static final int MAX_BYTES = 4095;

  private static final int HEADER_BYTES = NvramRecord.CRC.end();

  private final Heap heap;
  private final Chunks chunks;

  Targets(Heap heap, Chunks chunks) {
    this.heap = heap;
    this.chunks = chunks;
  }

  /** Returns the heap that a target of this length takes. */
  public static int heapBytes(int length) {
    return Chunks.countFor(length) == 0
        ? NvramRecord.sizeFor(HEADER_BYTES + length)
        : Chunks.heapBytes(length);
  }

  /** Returns whether a symlink's size is one that its first record allows. */
  public static boolean matches(Inode symlink, NvramRecord first) {
    long size = symlink.size();
    return first.kind() == Kind.CHUNK
        ? size > Chunks.DATA_BYTES && size <= MAX_BYTES
        : size > 0 && HEADER_BYTES + size <= first.size();
  }

  /** Gives a new symlink its target, except for the chunks that a long one needs. */
  public void start(Inode symlink, byte[] target) throws IOException {
    symlink.set(Inode.SIZE, target.length);
    if (Chunks.countFor(target.length) == 0) {
      NvramRecord record = heap.allocate(Kind.TARGET, HEADER_BYTES + target.length);
      record.put(HEADER_BYTES, target, 0, target.length);
      symlink.set(Inode.CONTENT, record.address());
    }
  }

  /** Adds a chunk to a symlink that has no name yet. The last chunk goes first. */
  public void addChunk(Inode symlink, byte[] target, int index) throws IOException {
    symlink.set(Inode.CONTENT, chunks.prepend(target, index, symlink.get(Inode.CONTENT)));
  }

  public String read(Inode symlink) throws IOException {
    NvramRecord first = first(symlink);
    if (!matches(symlink, first)) {
      throw new DamageException("symlink " + symlink.address() + " does not match its target");
    }
    int size = (int) symlink.size();
    return first.kind() == Kind.CHUNK
        ? new String(chunks.read(first.address(), size), UTF_8)
        : new String(first.bytes(), HEADER_BYTES, size, UTF_8);
  }

  /** Shows a target's records. A symlink with no name may have only some of them, or none. */
  public void forEachRecord(Inode symlink, Heap.Visitor visitor) throws IOException {
    if (symlink.get(Inode.CONTENT) == 0) {
      return;
    }
    NvramRecord first = first(symlink);
    if (first.kind() == Kind.CHUNK) {
      chunks.forEach(first.address(), visitor);
    } else {
      visitor.visit(first);
    }
  }

  /** Frees one record of the target of a symlink that is being deleted. */
  void freeOne(Inode symlink) throws IOException {
    NvramRecord first = first(symlink);
    if (first.kind() == Kind.CHUNK) {
      symlink.set(Inode.CONTENT, chunks.freeFirst(first.address()));
    } else {
      heap.free(first);
      symlink.set(Inode.CONTENT, 0);
    }
  }

  private NvramRecord first(Inode symlink) throws IOException {
    return heap.store().get(symlink.get(Inode.CONTENT), Kind.TARGET.bit() | Kind.CHUNK.bit());
  }
}
