package io.minvfs.hal.linux;

import io.minvfs.hal.Nvram;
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
  private final DeviceFile device;
  private final boolean file;
  private final int size;
  private final MemoryMap mapping;
  private final ByteBuffer memory;
  private boolean closed;

  private MappedNvram(Path path, DeviceFile device, long offset, int size) throws IOException {
    this.path = path;
    this.device = device;
    this.file = Files.isRegularFile(path);
    this.size = size;
    this.mapping = MemoryMap.of(device.fd(), offset, size);
    this.memory = mapping.bytes();
  }

  /** Maps {@code size} bytes, from {@code offset} on, and locks the file until it is closed. */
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
    // O_SYNC makes /dev/mem map its range uncached, so that a store reaches the chip.
    DeviceFile device =
        DeviceFile.open(
            path.toString(),
            Libc.O_SYNC,
            path
                + " does not exist; load the device's driver, create the file, or correct map in the board file",
            "check its owner and mode, and map in the board file");
    try {
      return new MappedNvram(path, device, offset, size);
    } catch (IOException e) {
      device.close();
      throw new IOException(
          "cannot map "
              + path
              + ": "
              + e.getMessage()
              + "; check map, offset and size in the board file",
          e);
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
      device.close();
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
