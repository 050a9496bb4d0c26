package io.minvfs.eval.survey;

import io.minvfs.eval.survey.EntryStat.Kind;
import io.minvfs.linux.Directories;
import io.minvfs.linux.HostFiles;
import io.minvfs.linux.Libc;
import io.minvfs.linux.NativeBuffer;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Path;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * A host directory read through system calls. Java's own views lack {@code st_blocks}, mangle names
 * that are not text, and stop at {@code PATH_MAX}; calls relative to a descriptor do none of that.
 */
final class LinuxDirectory implements Directory {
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

  /** A directory shares this with all below it, so a deep tree takes no more native memory. */
  private final NativeBuffer result;

  private final int descriptor;
  private ByteBuffer batch = ByteBuffer.wrap(NOTHING);
  private byte[] current = NOTHING;

  private LinuxDirectory(NativeBuffer result, int descriptor) {
    this.result = result;
    this.descriptor = descriptor;
  }

  static LinuxDirectory open(Path path) throws IOException {
    return new LinuxDirectory(
        new NativeBuffer(BATCH_BYTES), Directories.open(path.toAbsolutePath().toString()));
  }

  @Override
  public EntryStat attributes() throws IOException {
    return stat(NOTHING);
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
    return stat(current);
  }

  @Override
  public long[] dataOfEntry(long size) throws IOException {
    int file = Directories.openFile(descriptor, current);
    try {
      return HostFiles.dataRanges(file, size);
    } finally {
      Libc.close(file);
    }
  }

  @Override
  public Directory openEntry() throws IOException {
    return new LinuxDirectory(result, Directories.openDirectory(descriptor, current));
  }

  @Override
  public void close() {
    Libc.close(descriptor);
  }

  private boolean refill() throws IOException {
    int length = Directories.readEntries(descriptor, result);
    byte[] bytes = new byte[length];
    result.bytes().get(0, bytes);
    batch = ByteBuffer.wrap(bytes).order(ByteOrder.nativeOrder());
    return length > 0;
  }

  private EntryStat stat(byte[] name) throws IOException {
    Directories.stat(descriptor, name, result);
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

  private static Kind kindOf(int mode) {
    return switch (mode & 0xF000) {
      case 0x8000 -> Kind.FILE;
      case 0x4000 -> Kind.DIRECTORY;
      case 0xA000 -> Kind.SYMLINK;
      default -> Kind.SPECIAL;
    };
  }
}
