package io.minvfs.nio;

import io.minvfs.error.VolumeException;
import io.minvfs.volume.OpenFile;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.MappedByteBuffer;
import java.nio.channels.AsynchronousFileChannel;
import java.nio.channels.ClosedByInterruptException;
import java.nio.channels.ClosedChannelException;
import java.nio.channels.FileChannel;
import java.nio.channels.FileLock;
import java.nio.channels.FileLockInterruptionException;
import java.nio.channels.NonReadableChannelException;
import java.nio.channels.NonWritableChannelException;
import java.nio.channels.ReadableByteChannel;
import java.nio.channels.WritableByteChannel;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * An open file with a position.
 *
 * <p>No call on a volume waits for anything but the chips, so an interrupt is looked for as each
 * call starts. The interrupted thread then closes the channel itself. With {@code begin()} and
 * {@code end()} the interrupting thread would, and would have to wait for the chips too.
 */
final class MinvfsChannel extends FileChannel {
  /** The most bytes that a transfer or a gathering write copies at a time. */
  static final int CHUNK_BYTES = 64 << 10;

  private final MinvfsPath path;
  private final OpenFile file;
  private final boolean readable;
  private final boolean writable;
  private final boolean append;
  private final boolean interruptible;
  private final Object positionLock = new Object();
  private long position;
  private volatile Watches.@Nullable Whereabouts whereabouts;

  MinvfsChannel(MinvfsPath path, OpenFile file, OpenRequest request, boolean interruptible) {
    this.path = path;
    this.file = file;
    this.readable = request.reads();
    this.writable = request.writes();
    this.append = request.appends();
    this.interruptible = interruptible;
  }

  @Override
  public int read(ByteBuffer into) throws IOException {
    synchronized (positionLock) {
      int count = read(into, position);
      position += Math.max(0, count);
      return count;
    }
  }

  @Override
  public int read(ByteBuffer into, long at) throws IOException {
    requireNotNegative(at);
    start(true, false);
    if (into.isReadOnly()) {
      throw new IllegalArgumentException("the buffer is read-only");
    }
    if (!into.hasRemaining()) {
      return 0;
    }
    try {
      int count = file.read(at, into);
      return count == 0 ? -1 : count;
    } catch (VolumeException e) {
      throw Failures.ofOpenFile(e);
    }
  }

  @Override
  public long read(ByteBuffer[] buffers, int offset, int length) throws IOException {
    Objects.checkFromIndexSize(offset, length, buffers.length);
    start(true, false);
    synchronized (positionLock) {
      long total = 0;
      for (int i = offset; i < offset + length; i++) {
        int count = read(buffers[i]);
        if (count < 0) {
          return total == 0 ? -1 : total;
        }
        total += count;
      }
      return total;
    }
  }

  @Override
  public int write(ByteBuffer from) throws IOException {
    synchronized (positionLock) {
      int before = from.position();
      try {
        return write(from, position);
      } finally {
        position += from.position() - before;
      }
    }
  }

  /** With {@code APPEND} the position is ignored, as by Linux's {@code pwrite}. */
  @Override
  public int write(ByteBuffer from, long at) throws IOException {
    requireNotNegative(at);
    start(false, true);
    int count = from.remaining();
    if (count == 0) {
      return 0;
    }
    try {
      if (append) {
        file.append(from);
      } else {
        file.write(at, from);
      }
    } catch (VolumeException e) {
      throw Failures.ofOpenFile(e);
    }
    tellWatchers();
    return count;
  }

  /** Joins small buffers, so that a header and its body are one write: one commit, never torn. */
  @Override
  public long write(ByteBuffer[] buffers, int offset, int length) throws IOException {
    Objects.checkFromIndexSize(offset, length, buffers.length);
    start(false, true);
    int end = offset + length;
    long total = 0;
    for (int i = offset; i < end; i++) {
      total += buffers[i].remaining();
    }
    if (total > CHUNK_BYTES) {
      synchronized (positionLock) {
        for (int i = offset; i < end; i++) {
          write(buffers[i]);
        }
      }
      return total;
    }
    ByteBuffer joined = ByteBuffer.allocate((int) total);
    for (int i = offset; i < end; i++) {
      joined.put(buffers[i].duplicate());
    }
    try {
      return write(joined.flip());
    } finally {
      int written = joined.position();
      for (int i = offset; i < end; i++) {
        int taken = Math.min(written, buffers[i].remaining());
        buffers[i].position(buffers[i].position() + taken);
        written -= taken;
      }
    }
  }

  @Override
  public long position() throws IOException {
    start(false, false);
    synchronized (positionLock) {
      return append ? size() : position;
    }
  }

  @Override
  public FileChannel position(long newPosition) throws IOException {
    start(false, false);
    requireNotNegative(newPosition);
    synchronized (positionLock) {
      position = newPosition;
    }
    return this;
  }

  @Override
  public long size() throws IOException {
    start(false, false);
    try {
      return file.size();
    } catch (VolumeException e) {
      throw Failures.ofOpenFile(e);
    }
  }

  @Override
  public FileChannel truncate(long size) throws IOException {
    requireOpen();
    requireNotNegative(size);
    start(false, true);
    synchronized (positionLock) {
      if (size < size()) {
        try {
          file.truncate(size);
        } catch (VolumeException e) {
          throw Failures.ofOpenFile(e);
        }
        tellWatchers();
      }
      position = Math.min(position, size);
    }
    return this;
  }

  void punchHole(long at, long length) throws IOException {
    requireOpen();
    requireNotNegative(Math.min(at, length));
    if (at + length < 0) {
      throw new IllegalArgumentException("the range ends past the largest position");
    }
    start(false, true);
    if (length > 0) {
      try {
        file.punchHole(at, length);
      } catch (VolumeException e) {
        throw Failures.ofOpenFile(e);
      }
      tellWatchers();
    }
  }

  /** A file's size and times are committed with its data, so {@code metadata} changes nothing. */
  @Override
  public void force(boolean metadata) throws IOException {
    start(false, false);
    try {
      file.force();
    } catch (VolumeException e) {
      throw Failures.ofOpenFile(e);
    }
  }

  @Override
  public long transferTo(long at, long count, WritableByteChannel target) throws IOException {
    requireOpen();
    if (!target.isOpen()) {
      throw new ClosedChannelException();
    }
    start(true, false);
    if (target instanceof MinvfsChannel ours) {
      ours.start(false, true);
    }
    requireNotNegative(Math.min(at, count));
    long wanted = Math.min(count, Math.max(0, size() - at));
    ByteBuffer chunk = chunkFor(wanted);
    long done = 0;
    while (done < wanted && read(limit(chunk, wanted - done), at + done) > 0) {
      done += target.write(chunk.flip());
      if (chunk.hasRemaining()) {
        break; // A non-blocking target is full.
      }
    }
    return done;
  }

  @Override
  public long transferFrom(ReadableByteChannel source, long at, long count) throws IOException {
    requireOpen();
    if (!source.isOpen()) {
      throw new ClosedChannelException();
    }
    start(false, true);
    requireNotNegative(Math.min(at, count));
    if (at > size()) {
      return 0;
    }
    long wanted = count;
    if (source instanceof MinvfsChannel ours) {
      // The source may be this very file, whose end would recede for ever.
      ours.start(true, false);
      wanted = Math.min(count, Math.max(0, ours.size() - ours.position()));
    }
    ByteBuffer chunk = chunkFor(wanted);
    long done = 0;
    while (done < wanted && source.read(limit(chunk, wanted - done)) > 0) {
      done += write(chunk.flip(), at + done);
    }
    return done;
  }

  @Override
  public MappedByteBuffer map(MapMode mode, long at, long size) {
    throw new UnsupportedOperationException("NAND cannot be mapped into memory: read the file");
  }

  @Override
  public FileLock lock(long at, long size, boolean shared) throws IOException {
    try {
      start(shared, !shared);
    } catch (ClosedByInterruptException e) {
      throw new FileLockInterruptionException();
    }
    return tryLock(at, size, shared);
  }

  @Override
  public FileLock tryLock(long at, long size, boolean shared) throws IOException {
    require(shared, !shared);
    return locks().acquire(this, inode(), at, size, shared);
  }

  /** Takes a lock that names {@code owner} as its channel, and ends when this one closes. */
  FileLock lockFor(AsynchronousFileChannel owner, long at, long size, boolean shared)
      throws IOException {
    require(shared, !shared);
    return locks().acquire(this, owner, inode(), at, size, shared);
  }

  @Override
  protected void implCloseChannel() throws IOException {
    path.getFileSystem().forget(this);
    locks().releaseAll(this);
    try {
      file.close();
    } catch (VolumeException e) {
      throw Failures.ofOpenFile(e);
    }
  }

  void requireAccess(boolean toRead, boolean toWrite) {
    if (toRead && !readable) {
      throw new NonReadableChannelException();
    }
    if (toWrite && !writable) {
      throw new NonWritableChannelException();
    }
  }

  static void requireNotNegative(long value) {
    if (value < 0) {
      throw new IllegalArgumentException("a position or size is negative: " + value);
    }
  }

  private void start(boolean toRead, boolean toWrite) throws IOException {
    require(toRead, toWrite);
    if (interruptible && Thread.currentThread().isInterrupted()) {
      IOException interrupted = new ClosedByInterruptException();
      Failures.cleanUp(interrupted, this::close);
      throw interrupted;
    }
  }

  private void require(boolean toRead, boolean toWrite) throws ClosedChannelException {
    requireOpen();
    requireAccess(toRead, toWrite);
  }

  private void requireOpen() throws ClosedChannelException {
    if (!isOpen()) {
      throw new ClosedChannelException();
    }
  }

  private FileLocks locks() {
    return path.getFileSystem().locks();
  }

  private long inode() throws IOException {
    try {
      return file.stat().inode();
    } catch (VolumeException e) {
      throw Failures.ofOpenFile(e);
    }
  }

  private void tellWatchers() {
    Watches watches = path.getFileSystem().watches();
    if (watches.isActive()) {
      whereabouts = watches.written(file, path, whereabouts);
    }
  }

  private static ByteBuffer chunkFor(long bytes) {
    return ByteBuffer.allocate((int) Math.min(bytes, CHUNK_BYTES));
  }

  private static ByteBuffer limit(ByteBuffer chunk, long bytes) {
    return chunk.clear().limit((int) Math.min(bytes, chunk.capacity()));
  }
}
