package io.minvfs.hal.linux;

import io.minvfs.hal.Nvram;
import io.minvfs.linux.Errno;
import io.minvfs.linux.Libc;
import io.minvfs.linux.MemoryMap;
import java.io.Closeable;
import java.io.IOException;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Objects;

/**
 * NVRAM on the memory bus, mapped from a character device such as {@code /dev/uio0} or from a file.
 * Java 17 cannot map a character device, so both go through {@code mmap}.
 *
 * <p>Bytes move one at a time, with a fence after each. A bulk copy may store in any order, which
 * would break the promise that a cut leaves a prefix, and on ARM it faults on device memory when it
 * is not aligned. A file is also synced after each write.
 */
public final class MappedNvram implements Nvram, Closeable {
  private final Path path;
  private final boolean file;
  private final int size;
  private final MemoryMap mapping;
  private final ByteBuffer memory;
  private boolean closed;

  private MappedNvram(Path path, int fd, long offset, int size) throws IOException {
    this.path = path;
    this.file = Files.isRegularFile(path);
    this.size = size;
    this.mapping = MemoryMap.of(fd, offset, size);
    this.memory = mapping.bytes();
  }

  /** Maps {@code size} bytes, from {@code offset} on. */
  public static MappedNvram open(Path path, long offset, int size) throws IOException {
    // Touching a mapping past the end of its file would kill the process.
    if (Files.isRegularFile(path) && Files.size(path) - size < offset) {
      throw new IOException(
          path
              + " has "
              + Files.size(path)
              + " bytes, too few for "
              + size
              + " at offset "
              + offset
              + "; lengthen the file, or correct offset and size in the board file");
    }
    Libc.require(path.toString());
    // O_SYNC makes /dev/mem map its range uncached, so that a store reaches the chip.
    int fd = Libc.open(path.toString(), Libc.O_RDWR | Libc.O_SYNC);
    if (fd < 0) {
      int errno = Errno.last();
      String cure =
          errno == Errno.ENOENT
              ? "load the device's driver, create the file, or correct map in the board file"
              : "check its permissions, and map in the board file";
      throw new IOException("cannot open " + path + ": " + Errno.describe(errno) + "; " + cure);
    }
    try {
      return new MappedNvram(path, fd, offset, size);
    } catch (IOException e) {
      throw new IOException(
          "cannot map "
              + path
              + ": "
              + e.getMessage()
              + "; check map, offset and size in the board file",
          e);
    } finally {
      Libc.close(fd);
    }
  }

  @Override
  public int size() {
    return size;
  }

  @Override
  public synchronized void read(int address, byte[] into, int offset, int length)
      throws IOException {
    check(address, into, offset, length);
    for (int i = 0; i < length; i++) {
      into[offset + i] = memory.get(address + i);
      VarHandle.loadLoadFence();
    }
  }

  @Override
  public synchronized void write(int address, byte[] from, int offset, int length)
      throws IOException {
    check(address, from, offset, length);
    for (int i = 0; i < length; i++) {
      memory.put(address + i, from[offset + i]);
      VarHandle.storeStoreFence();
    }
    VarHandle.fullFence();
    if (file && !mapping.sync(address, length)) {
      throw new IOException("cannot sync " + path + "; check the disk that holds it");
    }
  }

  @Override
  public synchronized void close() {
    if (!closed) {
      closed = true;
      mapping.unmap();
    }
  }

  private void check(int address, byte[] bytes, int offset, int length) throws IOException {
    Objects.checkFromIndexSize(address, length, size);
    Objects.checkFromIndexSize(offset, length, bytes.length);
    if (closed) {
      throw new IOException(path + " is closed; open the board again");
    }
  }
}
