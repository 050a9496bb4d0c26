package io.minvfs.volume;

import io.minvfs.data.write.FileData;
import io.minvfs.data.write.OpenInode;
import io.minvfs.engine.Engine;
import io.minvfs.error.Errno;
import io.minvfs.error.VolumeException;
import io.minvfs.tree.Inode;
import java.io.Closeable;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Set;

/**
 * A handle on a regular file, or a read-only one on any other kind. It has no position. It outlives
 * the file's names, and every handle on a file sees every write at once.
 */
public final class OpenFile implements Closeable {
  private final Gate gate;
  private final Engine engine;
  private final FileData data;
  private final Set<OpenFile> registry;
  private final OpenInode file;
  private final int type;
  private final boolean writable;
  private final boolean durable;
  private boolean closed;

  /** Whether this was the last handle of a file with no name. */
  private volatile boolean dies;

  OpenFile(Gate gate, Engine engine, Set<OpenFile> registry, Inode inode, Set<OpenFlag> flags) {
    this.gate = gate;
    this.engine = engine;
    this.data = engine.data;
    this.registry = registry;
    this.file = data.open(inode.address());
    this.type = inode.type();
    this.writable = flags.contains(OpenFlag.WRITE);
    this.durable = flags.contains(OpenFlag.DSYNC);
  }

  /** Fills {@code into} up to the end of the file. Returns the count, which is 0 at the end. */
  public int read(long position, ByteBuffer into) throws IOException {
    return gate.call(() -> data.read(forReading(position), position, into));
  }

  /** Returns the first position from {@code position} on that may not be a hole, or the size. */
  public long nextData(long position) throws IOException {
    return gate.call(() -> data.nextData(forReading(position), position));
  }

  /** Returns the first position from {@code position} on that is in a hole, or the size. */
  public long nextHole(long position) throws IOException {
    return gate.call(
        () -> {
          long size = data.size(forReading(position));
          int pageSize = engine.header.geometry().pageSize();
          long next = position;
          while (next < size && data.nextData(file, next) == next) {
            next += pageSize - next % pageSize;
          }
          return Math.min(next, size);
        });
  }

  /** Writes all of {@code from}. On failure, its position shows how much was written. */
  public void write(long position, ByteBuffer from) throws IOException {
    gate.changeAndGet(() -> writeAt(position, from));
  }

  /** Writes all of {@code from} at the end, as one step. Returns the new size. */
  public long append(ByteBuffer from) throws IOException {
    return gate.changeAndGet(() -> writeAt(data.size(stillOpen()), from));
  }

  /** Shrinks the file, or grows it by a hole. */
  public void truncate(long size) throws IOException {
    gate.change(() -> data.truncate(forWriting(size), size, engine.now()));
  }

  /** Frees a range in one step, which then reads as zeros. The file's size does not change. */
  public void punchHole(long position, long length) throws IOException {
    gate.change(
        () -> {
          forWriting(length);
          data.punchHole(forWriting(position), position, length, engine.now());
        });
  }

  /**
   * The size hint: sets aside the space for the file to grow to {@code size}, until its last handle
   * closes, and keeps the pages that follow contiguous. The file's size does not change.
   */
  public void reserve(long size) throws IOException {
    reserve(0, size);
  }

  /**
   * For a copy, which will not be overwritten: a size hint, unless the data may be compressed. A
   * hint would keep it as it is, and refuse what fits only once it has shrunk.
   */
  public void expect(long size) throws IOException {
    if (!gate.call(() -> data.compresses(stillOpen()))) {
      reserve(size);
    }
  }

  /** The size hint for a file that will be written only from {@code start} up to {@code end}. */
  public void reserve(long start, long end) throws IOException {
    gate.change(() -> data.reserve(forWriting(Math.min(start, end - start)), start, end));
  }

  /** Makes every earlier write to this file durable. If that fails, it can be tried again. */
  public void force() throws IOException {
    gate.changeAndGet(this::flush);
  }

  public long size() throws IOException {
    return gate.call(() -> data.size(stillOpen()));
  }

  public Stat stat() throws IOException {
    return gate.call(() -> Stats.of(engine, engine.tree.inode(address())));
  }

  public void setAttributes(AttributeChange change) throws IOException {
    gate.change(() -> Stats.set(engine, address(), change));
  }

  /** Forces the file and releases the handle, even if that fails. Closing again does nothing. */
  @Override
  public void close() throws IOException {
    gate.alone(
        () -> {
          if (!closed) {
            gate.call(this::forceAndRelease);
          }
        });
    if (dies) {
      gate.finishFreeing(file.address());
    }
  }

  boolean belongsTo(Gate other) {
    return gate == other;
  }

  int address() throws VolumeException {
    return stillOpen().address();
  }

  /** Returns whether there was anything to write. */
  boolean flush() throws IOException {
    boolean hasDraft = data.hasDraft(stillOpen());
    if (hasDraft) {
      engine.requireWritable();
      data.flush(file);
    }
    return hasDraft;
  }

  boolean forceAndRelease() throws IOException {
    try {
      dies = data.isLastHandle(file) && engine.tree.inode(address()).get(Inode.LINKS) == 0;
      if (writable && !dies) {
        flush();
        if (data.isLastHandle(file) && engine.isWritable()) {
          data.finish(file);
        }
      }
    } finally {
      closed = true;
      registry.remove(this);
      data.release(file);
    }
    if (dies && engine.isWritable()) {
      data.reap(file.address());
      data.reclaimer().takeBegun();
    }
    return true;
  }

  private long writeAt(long position, ByteBuffer from) throws IOException {
    long end = position + from.remaining();
    data.write(forWriting(position), position, from, durable, engine.now());
    return end;
  }

  private OpenInode stillOpen() throws VolumeException {
    if (closed) {
      throw new VolumeException(Errno.EBADF, "the file is closed");
    }
    return file;
  }

  private OpenInode forReading(long position) throws VolumeException {
    stillOpen();
    if (type != Inode.REGULAR) {
      throw new VolumeException(type == Inode.DIRECTORY ? Errno.EISDIR : Errno.EINVAL);
    }
    if (position < 0) {
      throw new VolumeException(Errno.EINVAL, "a position or size cannot be negative");
    }
    return file;
  }

  private OpenInode forWriting(long position) throws IOException {
    if (!writable) {
      throw new VolumeException(Errno.EBADF, "the file is not open for writing");
    }
    forReading(position);
    engine.requireWritable();
    return file;
  }
}
