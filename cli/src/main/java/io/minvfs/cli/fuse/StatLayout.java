package io.minvfs.cli.fuse;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.minvfs.volume.Stat;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.concurrent.TimeUnit;
import jnr.ffi.Platform;
import jnr.ffi.Pointer;
import org.jspecify.annotations.Nullable;

/**
 * Where glibc keeps each field of {@code struct stat}, with 64-bit file offsets. jnr-fuse's own
 * {@code FileStat} is wrong on 32-bit ARM, where the layout also depends on the width of {@code
 * time_t} that libfuse was built with.
 *
 * <p>All these machines are little-endian and the struct arrives zeroed, so a small value is
 * written as an int whatever the width of its field.
 */
enum StatLayout {
  X86_64(8, 24, 16, 28, 48, 72, Long.BYTES),
  ARM_64(8, 16, 20, 24, 48, 72, Long.BYTES),
  ARM_32(96, 16, 20, 24, 48, 72, Integer.BYTES),
  /** Debian 13 and later. */
  ARM_32_TIME_64(8, 16, 20, 24, 40, 64, Long.BYTES);

  /** Room for the struct in every layout. */
  static final int MOST_BYTES = 144;

  private static final int UTIME_NOW = (1 << 30) - 1;
  private static final int UTIME_OMIT = (1 << 30) - 2;
  private static final long NANOS_PER_SECOND = 1_000_000_000;

  private final int inodeAt;
  private final int modeAt;
  private final int linksAt;
  private final int uidAt;
  private final int sizeAt;
  private final int timesAt;
  private final int secondsBytes;

  StatLayout(
      int inodeAt, int modeAt, int linksAt, int uidAt, int sizeAt, int timesAt, int secondsBytes) {
    this.inodeAt = inodeAt;
    this.modeAt = modeAt;
    this.linksAt = linksAt;
    this.uidAt = uidAt;
    this.sizeAt = sizeAt;
    this.timesAt = timesAt;
    this.secondsBytes = secondsBytes;
  }

  /** Returns the layout of the libfuse that this process has loaded. */
  static StatLayout ofThisMachine() throws IOException {
    return switch (Platform.getNativePlatform().getCPU()) {
      case X86_64 -> X86_64;
      case AARCH64 -> ARM_64;
      case ARM -> libfuseHasTime64() ? ARM_32_TIME_64 : ARM_32;
      default ->
          throw new IOException(
              "mount runs on ARM and x86-64, not on "
                  + System.getProperty("os.arch")
                  + ". Use put and get, or the Java library");
    };
  }

  void write(Pointer struct, Stat stat, int blockSize) {
    int type =
        switch (stat.type()) {
          case REGULAR -> 0100000;
          case DIRECTORY -> 040000;
          default -> 0120000;
        };
    writeInode(struct, stat.inode());
    struct.putInt(modeAt, type | stat.mode());
    struct.putInt(linksAt, stat.links());
    struct.putInt(uidAt, stat.uid());
    struct.putInt(uidAt + 4, stat.gid());
    struct.putLongLong(sizeAt, stat.size());
    struct.putInt(sizeAt + 8, blockSize);
    struct.putLongLong(sizeAt + 16, (stat.allocatedBytes() + 511) / 512);
    writeTime(struct, 0, stat.accessNanos());
    writeTime(struct, 1, stat.modifyNanos());
    writeTime(struct, 2, stat.changeNanos());
  }

  void writeInode(Pointer struct, long inode) {
    struct.putLongLong(inodeAt, inode);
  }

  /** Reads one of the two times given to {@code utimensat}. Null means that it is to stay. */
  @Nullable Long readTime(Pointer timespecs, int index) {
    int at = index * 2 * secondsBytes;
    int nanos = timespecs.getInt(at + secondsBytes);
    if (nanos == UTIME_OMIT) {
      return null;
    }
    if (nanos == UTIME_NOW) {
      Instant now = Instant.now();
      return toNanos(now.getEpochSecond(), now.getNano());
    }
    long seconds = secondsBytes == Long.BYTES ? timespecs.getLongLong(at) : timespecs.getInt(at);
    return toNanos(seconds, nanos);
  }

  private void writeTime(Pointer struct, int index, long nanos) {
    int at = timesAt + index * 2 * secondsBytes;
    long seconds = Math.floorDiv(nanos, NANOS_PER_SECOND);
    if (secondsBytes == Long.BYTES) {
      struct.putLongLong(at, seconds);
    } else {
      struct.putInt(at, (int) Math.max(Integer.MIN_VALUE, Math.min(Integer.MAX_VALUE, seconds)));
    }
    struct.putInt(at + secondsBytes, (int) Math.floorMod(nanos, NANOS_PER_SECOND));
  }

  /** A time beyond what a volume can store becomes the nearest one that it can, as on ext4. */
  private static long toNanos(long seconds, int nanos) {
    return Math.min(TimeUnit.SECONDS.toNanos(seconds), Long.MAX_VALUE - nanos) + nanos;
  }

  /** A library built with 64-bit times imports glibc's clock under another name. */
  private static boolean libfuseHasTime64() throws IOException {
    for (String mapping : Files.readAllLines(Path.of("/proc/self/maps"), ISO_8859_1)) {
      if (mapping.contains("/" + Libfuse.NAME)) {
        Path library = Path.of(mapping.substring(mapping.indexOf('/')));
        return Files.readString(library, ISO_8859_1).contains("__clock_gettime64");
      }
    }
    throw new IOException("cannot find " + Libfuse.NAME + " in /proc/self/maps. Is /proc mounted?");
  }
}
