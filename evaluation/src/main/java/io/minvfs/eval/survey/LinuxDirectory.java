package io.minvfs.eval.survey;

import com.sun.jna.Native;
import com.sun.jna.Pointer;
import io.minvfs.eval.survey.EntryStat.Kind;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.Charset;
import java.nio.file.FileSystemException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/**
 * A host directory read through system calls. Java's own views lack {@code st_blocks}, mangle names
 * that are not text, and stop at {@code PATH_MAX}; calls relative to a descriptor do none of that.
 */
final class LinuxDirectory implements Directory {
  private static final int PATH_MAX = 4096;
  private static final int BATCH_BYTES = 16 << 10;
  private static final byte[] NOTHING = {};

  // struct linux_dirent64
  private static final int D_RECLEN = 16;
  private static final int D_NAME = 19;

  // struct statx
  private static final int STX_NLINK = 16;
  private static final int STX_MODE = 28;
  private static final int STX_INO = 32;
  private static final int STX_SIZE = 40;
  private static final int STX_BLOCKS = 48;
  private static final int STX_ATIME = 64;
  private static final int STX_CTIME = 96;
  private static final int STX_MTIME = 112;
  private static final int STX_DEV = 136;

  /** Native memory, with the two views of it that Java and C need. */
  private record Area(ByteBuffer bytes, Pointer address) {
    static Area of(int size) {
      ByteBuffer bytes = ByteBuffer.allocateDirect(size).order(ByteOrder.nativeOrder());
      return new Area(bytes, Native.getDirectBufferPointer(bytes));
    }
  }

  // A directory shares these with all below it, so a deep tree takes no more native memory.
  private final Area argument;
  private final Area result;

  private final int descriptor;
  private ByteBuffer batch = ByteBuffer.wrap(NOTHING);
  private byte[] current = NOTHING;

  private LinuxDirectory(Area argument, Area result, int parent, byte[] name, int flags)
      throws IOException {
    this.argument = argument;
    this.result = result;
    descriptor = Libc.openat64(parent, pass(name), flags | Libc.O_DIRECTORY | Libc.O_CLOEXEC);
    if (descriptor < 0) {
      throw Libc.failure();
    }
  }

  static LinuxDirectory open(Path path) throws IOException {
    Charset ofPaths = Charset.forName(System.getProperty("sun.jnu.encoding", "UTF-8"));
    byte[] name = path.toAbsolutePath().toString().getBytes(ofPaths);
    return new LinuxDirectory(Area.of(PATH_MAX), Area.of(BATCH_BYTES), Libc.AT_FDCWD, name, 0);
  }

  @Override
  public EntryStat attributes() throws IOException {
    return stat(NOTHING, Libc.AT_EMPTY_PATH);
  }

  @Override
  public byte @Nullable [] next() throws IOException {
    while (batch.hasRemaining() || refill()) {
      int record = batch.position();
      batch.position(record + Short.toUnsignedInt(batch.getShort(record + D_RECLEN)));
      byte[] bytes = batch.array();
      int start = record + D_NAME;
      int end = start;
      while (bytes[end] != 0) {
        end++;
      }
      boolean selfOrParent = end - start <= 2 && bytes[start] == '.' && bytes[end - 1] == '.';
      if (!selfOrParent) {
        current = Arrays.copyOfRange(bytes, start, end);
        return current;
      }
    }
    return null;
  }

  @Override
  public EntryStat statEntry() throws IOException {
    return stat(current, Libc.AT_SYMLINK_NOFOLLOW | Libc.AT_NO_AUTOMOUNT);
  }

  @Override
  public long[] dataOfEntry(long size) throws IOException {
    int flags = Libc.O_NOFOLLOW | Libc.O_NONBLOCK | Libc.O_CLOEXEC;
    int file = Libc.openat64(descriptor, pass(current), flags);
    if (file < 0) {
      throw Libc.failure();
    }
    try {
      LongStream.Builder ranges = LongStream.builder();
      for (long end = 0; end < size; ) {
        long start = Libc.lseek64(file, end, Libc.SEEK_DATA);
        if (start >= size || (start < 0 && Native.getLastError() == Libc.ENXIO)) {
          break;
        }
        end = start < 0 ? start : Math.min(size, Libc.lseek64(file, start, Libc.SEEK_HOLE));
        if (end <= start) {
          return Directory.super.dataOfEntry(size);
        }
        ranges.add(start).add(end);
      }
      return ranges.build().toArray();
    } finally {
      Libc.close(file);
    }
  }

  @Override
  public Directory openEntry() throws IOException {
    return new LinuxDirectory(argument, result, descriptor, current, Libc.O_NOFOLLOW);
  }

  @Override
  public void close() {
    Libc.close(descriptor);
  }

  private boolean refill() throws IOException {
    int length = Libc.getdents64(descriptor, result.address(), BATCH_BYTES);
    if (length < 0) {
      throw Libc.failure();
    }
    byte[] bytes = new byte[length];
    result.bytes().get(0, bytes);
    batch = ByteBuffer.wrap(bytes).order(ByteOrder.nativeOrder());
    return length > 0;
  }

  private EntryStat stat(byte[] name, int flags) throws IOException {
    if (Libc.statx(descriptor, pass(name), flags, Libc.STATX_BASIC_STATS, result.address()) != 0) {
      throw Libc.failure();
    }
    ByteBuffer statx = result.bytes();
    return new EntryStat(
        kindOf(statx.getShort(STX_MODE)),
        statx.getLong(STX_DEV),
        statx.getLong(STX_INO),
        Integer.toUnsignedLong(statx.getInt(STX_NLINK)),
        statx.getLong(STX_SIZE),
        statx.getLong(STX_BLOCKS) * 512,
        statx.getLong(STX_ATIME),
        statx.getLong(STX_MTIME),
        statx.getLong(STX_CTIME));
  }

  private Pointer pass(byte[] name) throws IOException {
    if (name.length >= PATH_MAX) {
      throw new FileSystemException(null, null, "File name too long");
    }
    argument.bytes().put(0, name).put(name.length, (byte) 0);
    return argument.address();
  }

  private static Kind kindOf(int mode) {
    return switch (mode & 0xF000) {
      case 0x8000 -> Kind.FILE;
      case 0x4000 -> Kind.DIRECTORY;
      case 0xA000 -> Kind.SYMLINK;
      default -> Kind.SPECIAL;
    };
  }
}
