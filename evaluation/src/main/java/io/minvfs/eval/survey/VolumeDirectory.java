package io.minvfs.eval.survey;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.minvfs.eval.survey.EntryStat.Kind;
import io.minvfs.volume.DirectoryCursor;
import io.minvfs.volume.DirectoryEntry;
import io.minvfs.volume.Stat;
import io.minvfs.volume.Volume;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** A directory of a MiNVFS volume. Capacity is the NAND pages that a file holds. */
final class VolumeDirectory implements Directory {
  private static final long NANOS_PER_SECOND = 1_000_000_000;

  private final Volume volume;
  private final String path;
  private final DirectoryCursor cursor;
  private String current;

  VolumeDirectory(Volume volume, String path) throws IOException {
    this.volume = volume;
    this.path = path;
    cursor = volume.openDirectory(path);
    current = path;
  }

  @Override
  public EntryStat attributes() throws IOException {
    return convert(volume.stat(path, true));
  }

  @Override
  public byte @Nullable [] next() throws IOException {
    DirectoryEntry entry = cursor.next();
    if (entry == null) {
      return null;
    }
    current = path + "/" + entry.name();
    return entry.name().getBytes(UTF_8);
  }

  @Override
  public EntryStat statEntry() throws IOException {
    return convert(volume.stat(current, false));
  }

  @Override
  public Directory openEntry() throws IOException {
    return new VolumeDirectory(volume, current);
  }

  @Override
  public void close() {
    cursor.close();
  }

  private EntryStat convert(Stat stat) {
    Kind kind =
        switch (stat.type()) {
          case REGULAR -> Kind.FILE;
          case DIRECTORY -> Kind.DIRECTORY;
          case SYMLINK -> Kind.SYMLINK;
          case FIFO, SOCKET, CHARACTER_DEVICE, BLOCK_DEVICE -> Kind.SPECIAL;
        };
    return new EntryStat(
        kind,
        volume.id(),
        stat.inode(),
        stat.links(),
        stat.size(),
        stat.allocatedBytes(),
        Math.floorDiv(stat.accessNanos(), NANOS_PER_SECOND),
        Math.floorDiv(stat.modifyNanos(), NANOS_PER_SECOND),
        Math.floorDiv(stat.changeNanos(), NANOS_PER_SECOND));
  }
}
