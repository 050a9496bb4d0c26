package io.minvfs;

import io.minvfs.hal.Nand;
import io.minvfs.hal.Nvram;
import io.minvfs.nio.MinvfsProvider;
import io.minvfs.nio.SizeHint;
import io.minvfs.volume.Volume;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.FileSystem;
import java.nio.file.OpenOption;
import java.nio.file.Path;
import java.time.Duration;

/**
 * Formats and mounts MiNVFS volumes. A mounted volume is an ordinary {@link FileSystem}:
 *
 * <pre>{@code
 * Minvfs.format(nvram, nand);
 * try (FileSystem fs = Minvfs.mount(nvram, nand)) {
 *   Files.writeString(fs.getPath("/hello.txt"), "hi");
 * }
 * }</pre>
 *
 * <p>A change to names or attributes is atomic, and durable when it returns. Written data is
 * durable at {@code force}, at a stream's {@code flush}, at {@code close}, or on return if the file
 * was opened with {@code DSYNC} or {@code SYNC}. Power may fail at any moment. All calls are
 * thread-safe.
 */
public final class Minvfs {
  private Minvfs() {}

  /**
   * Makes an empty volume in the {@link Layout#COMPACT} layout. Any files on the chips are lost.
   *
   * @param nvram the chip for the metadata
   * @param nand the chip for the file data
   * @throws IOException if the NVRAM is too small for this NAND, or a chip fails
   */
  public static void format(Nvram nvram, Nand nand) throws IOException {
    format(nvram, nand, Layout.COMPACT);
  }

  /**
   * Makes an empty volume. Any files on the chips are lost. The chips must not be mounted.
   *
   * @param nvram the chip for the metadata
   * @param nand the chip for the file data
   * @param layout how the metadata is arranged
   * @throws IOException if the NVRAM is too small for this NAND, or a chip fails
   */
  public static void format(Nvram nvram, Nand nand, Layout layout) throws IOException {
    Volume.format(nvram, nand, layout);
  }

  /**
   * Tells whether a format would destroy anything. A program that formats on its first start should
   * ask this, since {@code mount} also fails for a volume that is damaged or on a loose wire.
   *
   * @param nvram the chip for the metadata
   * @param nand the chip for the file data
   * @return whether either chip holds part of a volume, even a damaged or newer one
   * @throws IOException if a chip cannot be read
   */
  public static boolean isFormatted(Nvram nvram, Nand nand) throws IOException {
    return Volume.isPresent(nvram, nand);
  }

  /**
   * Mounts a volume for reading and writing, with {@link MountOptions#defaults()}.
   *
   * @param nvram the chip for the metadata
   * @param nand the chip for the file data
   * @return the volume, which is unmounted by closing it
   * @throws IOException if the chips hold no volume that this release can open, or a chip fails
   */
  public static FileSystem mount(Nvram nvram, Nand nand) throws IOException {
    return mount(nvram, nand, MountOptions.defaults());
  }

  /**
   * Mounts a volume, and recovers it if power was cut. Nothing else may use the chips until the
   * file system is closed. Closing it forces and closes its open files, and leaves the chips open.
   *
   * @param nvram the chip for the metadata
   * @param nand the chip for the file data
   * @param options the settings for this mount
   * @return the volume, which is unmounted by closing it
   * @throws IOException if the chips hold no volume that this release can open, or a chip fails
   */
  public static FileSystem mount(Nvram nvram, Nand nand, MountOptions options) throws IOException {
    return MinvfsProvider.serve(Volume.mount(nvram, nand, options));
  }

  /**
   * Returns an option that tells, when a file is opened for writing, how long it will become. The
   * space is set aside until the file is closed, and its pages stay contiguous even while other
   * files are written. If there is too little space, the open fails and changes nothing. The hint
   * is no limit, and does not change the file's size.
   *
   * @param bytes the expected size of the whole file
   * @return an option for {@code Files.newOutputStream}, {@code FileChannel.open} and the like
   * @throws IllegalArgumentException if {@code bytes} is negative
   */
  public static OpenOption sizeHint(long bytes) {
    return new SizeHint(bytes);
  }

  /**
   * Swaps two files or directories in one step, as when a new version of a tree goes into use.
   * After a power cut, either both have moved or neither has. Symbolic links are not followed. It
   * needs no free space.
   *
   * @param one an existing file of any kind
   * @param other another, on the same volume
   * @throws java.nio.file.NoSuchFileException if either does not exist
   * @throws java.nio.file.AtomicMoveNotSupportedException if they are on different volumes
   * @throws java.nio.file.ProviderMismatchException if either is not on a MiNVFS volume
   * @throws IOException if one is inside the other, the volume is read-only, or a chip fails
   */
  public static void exchange(Path one, Path other) throws IOException {
    MinvfsProvider.exchange(one, other);
  }

  /**
   * Frees a range of a file, which then reads as zeros. The file's size and the channel's position
   * stay as they are, so a log can lose its front while it is appended to. The change is atomic and
   * durable, and works on a full volume.
   *
   * @param channel a channel on a MiNVFS volume, open for writing or appending
   * @param position where the range starts
   * @param length its bytes. Any part past the end of the file is ignored
   * @throws IllegalArgumentException if a number is negative, or their sum overflows
   * @throws java.nio.channels.NonWritableChannelException if the channel is read-only
   * @throws java.nio.file.ProviderMismatchException if the channel is not on a MiNVFS volume
   * @throws IOException if the channel is closed, or a chip fails
   */
  public static void punchHole(FileChannel channel, long position, long length) throws IOException {
    MinvfsProvider.punchHole(channel, position, length);
  }

  /**
   * Does work that would otherwise delay a later write, and rewrites pages before they fade. It
   * goes in steps of a few milliseconds, between which other threads' calls get in. It does at
   * least one step, and stops when the time is up, nothing is left, or the thread is interrupted.
   *
   * @param fileSystem a mounted volume. A read-only one has nothing to do
   * @param time about how long to work
   * @return whether more is waiting. More falls due as the volume is written, and as time passes
   * @throws IllegalArgumentException if {@code time} is negative
   * @throws java.nio.file.ProviderMismatchException if the file system is not a MiNVFS volume
   * @throws java.nio.file.ClosedFileSystemException if it is closed
   * @throws IOException if a chip fails
   */
  public static boolean maintain(FileSystem fileSystem, Duration time) throws IOException {
    return MinvfsProvider.maintain(fileSystem, time);
  }
}
