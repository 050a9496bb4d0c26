package io.minvfs.eval.plan;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.minvfs.eval.plan.FileSet.Kind;
import io.minvfs.eval.survey.EntryStat;
import io.minvfs.eval.survey.Surveyor;
import io.minvfs.eval.survey.Walk;
import io.minvfs.volume.Volume;
import java.io.IOException;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Supplier;

/** Counts a walk as {@code put} would store it, and notes whatever a volume could not hold. */
final class TreeTally implements Walk.Visitor {
  /** {@code put} copies a file of up to one host block whole. */
  private static final int MOST_BYTES_WITHOUT_HOLES = 4096;

  private final FileSet files = new FileSet();
  private final Map<String, Long> oddities = new TreeMap<>();
  private final int topNameBytes;
  private final FileSets.XattrReader xattrs;
  private final Surveyor.Listener listener;
  private long entries;

  TreeTally(int topNameBytes, FileSets.XattrReader xattrs, Surveyor.Listener listener) {
    this.xattrs = xattrs;
    this.topNameBytes = topNameBytes;
    this.listener = listener;
  }

  @Override
  public void top(EntryStat attributes) {
    files.add(Kind.DIRECTORY, 1, 0, topNameBytes);
  }

  @Override
  public void entry(byte[] name, EntryStat entry, boolean again) {
    int nameBytes = meet(name);
    if (again) {
      files.add(Kind.HARD_LINK, 1, 0, nameBytes);
    } else if (entry.kind() == EntryStat.Kind.DIRECTORY) {
      files.add(Kind.DIRECTORY, 1, 0, nameBytes);
    } else if (entry.kind() == EntryStat.Kind.FILE) {
      files.add(Kind.FILE, 1, entry.size(), nameBytes);
    } else if (entry.kind() == EntryStat.Kind.SPECIAL) {
      files.add(Kind.SPECIAL, 1, 0, nameBytes);
    } else {
      files.add(
          Kind.SYMLINK, 1, Math.max(1, Math.min(entry.size(), Volume.MAX_TARGET_BYTES)), nameBytes);
    }
  }

  @Override
  public void located(Supplier<String> path) {
    try {
      xattrs
          .of(Path.of(path.get()))
          .forEach((name, value) -> files.addXattrs(1, name.getBytes(UTF_8).length, value.length));
    } catch (IOException | InvalidPathException e) {
      notice("Entries whose extended attributes could not be read, and are not counted");
    }
  }

  @Override
  public boolean wantsHolesOf(EntryStat file) {
    return file.size() > MOST_BYTES_WITHOUT_HOLES;
  }

  @Override
  public void sparseFile(byte[] name, EntryStat attributes, long[] dataRanges) {
    files.addSparseFile(attributes.size(), dataRanges, meet(name));
  }

  @Override
  public void skipped(String path, String reason, boolean vanished) {
    notice("Entries that could not be read, so the true need may be greater");
    listener.skipped(path, reason);
  }

  FileSet finish() {
    oddities.forEach((what, count) -> files.note(what + ": " + count + "."));
    return files;
  }

  /** Counts a name, and returns its length on a volume. */
  private int meet(byte[] name) {
    listener.progress(++entries);
    if (name.length > Volume.MAX_NAME_BYTES
        || !Arrays.equals(name, new String(name, UTF_8).getBytes(UTF_8))) {
      notice("Names that put will refuse, as they are not UTF-8 or are over 255 bytes");
    }
    return Math.min(name.length, Volume.MAX_NAME_BYTES);
  }

  private void notice(String what) {
    oddities.merge(what, 1L, Long::sum);
  }
}
