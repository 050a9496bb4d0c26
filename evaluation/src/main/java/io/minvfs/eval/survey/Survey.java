package io.minvfs.eval.survey;

import io.minvfs.eval.survey.EntryStat.Kind;
import java.io.DataInput;
import java.io.DataOutput;
import java.io.IOException;
import java.util.Arrays;
import java.util.EnumMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;

/** The statistics of one tree. They hold no names, and take the same memory for any tree. */
public final class Survey {
  private static final long SECONDS_PER_DAY = 86_400;

  /** What a survey counts beside its histograms. A hard-linked file counts once. */
  public enum Count {
    FILES,
    /** The top is one of them. */
    DIRECTORIES,
    SYMLINKS,
    /** Names of files and symlinks after the first. */
    HARD_LINKS,
    SPECIAL,
    UNREADABLE,
    VANISHED;

    /** Returns the name used in CSV. */
    public String key() {
      return name().toLowerCase(Locale.ROOT);
    }
  }

  private final Map<Measure, Histogram> histograms = new EnumMap<>(Measure.class);
  private final Map<Count, long[]> counts = new EnumMap<>(Count.class);
  private long now;

  /** Ages are measured from {@code now}, in seconds since 1970. */
  Survey(long now) {
    this.now = now;
    Arrays.stream(Measure.values()).forEach(m -> histograms.put(m, new Histogram(m)));
    Arrays.stream(Count.values()).forEach(count -> counts.put(count, new long[1]));
  }

  public Histogram histogram(Measure measure) {
    return Objects.requireNonNull(histograms.get(measure));
  }

  public List<Histogram> histograms() {
    return List.copyOf(histograms.values());
  }

  public long count(Count count) {
    return Objects.requireNonNull(counts.get(count))[0];
  }

  /** Returns the sizes of the regular files, added up. */
  public long totalBytes() {
    return histogram(Measure.FILE_SIZE).all().sum();
  }

  /** Returns the storage that the regular files take. */
  public long capacityBytes() {
    return histogram(Measure.CAPACITY_USED).all().sum();
  }

  void increment(Count count) {
    Objects.requireNonNull(counts.get(count))[0]++;
  }

  void addEntry(int nameBytes, EntryStat entry, boolean again) {
    addLength(Measure.NAME_LENGTH, nameBytes);
    if (again && entry.kind() != Kind.SPECIAL) {
      increment(Count.HARD_LINKS);
    } else {
      add(entry);
    }
  }

  void add(EntryStat entry) {
    switch (entry.kind()) {
      case FILE -> addFile(entry);
      case DIRECTORY -> {
        increment(Count.DIRECTORIES);
        addLength(Measure.DIRECTORY_BYTES, entry.size());
      }
      case SYMLINK -> {
        increment(Count.SYMLINKS);
        addLength(Measure.SYMLINK_LENGTH, entry.size());
      }
      case SPECIAL -> {
        increment(Count.SPECIAL);
        return;
      }
    }
    long overhead = entry.capacity() - entry.size();
    addLength(
        overhead >= 0 ? Measure.POSITIVE_OVERHEAD : Measure.NEGATIVE_OVERHEAD, Math.abs(overhead));
  }

  void save(DataOutput out) throws IOException {
    out.writeLong(now);
    for (long[] count : counts.values()) {
      out.writeLong(count[0]);
    }
    for (Histogram histogram : histograms.values()) {
      histogram.save(out);
    }
  }

  void restore(DataInput in) throws IOException {
    now = in.readLong();
    for (long[] count : counts.values()) {
      count[0] = in.readLong();
    }
    for (Histogram histogram : histograms.values()) {
      histogram.restore(in);
    }
  }

  private void addFile(EntryStat file) {
    increment(Count.FILES);
    addLength(Measure.FILE_SIZE, file.size());
    addLength(Measure.CAPACITY_USED, file.capacity());
    histogram(Measure.LINK_COUNT).add(file.links(), file.size());
    histogram(Measure.ATIME_AGE).add(daysSince(file.accessed()), file.size());
    histogram(Measure.MTIME_AGE).add(daysSince(file.modified()), file.size());
    histogram(Measure.CTIME_AGE).add(daysSince(file.changed()), file.size());
  }

  private void addLength(Measure measure, long bytes) {
    histogram(measure).add(bytes, bytes);
  }

  private long daysSince(long time) {
    return time > now ? -1 : Long.divideUnsigned(now - time, SECONDS_PER_DAY);
  }
}
