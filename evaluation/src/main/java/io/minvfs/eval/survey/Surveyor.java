package io.minvfs.eval.survey;

import io.minvfs.eval.survey.Survey.Count;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/** Runs a survey: feeds a walk into the histograms, reports progress and writes checkpoints. */
public final class Surveyor {
  private static final int STEPS_BETWEEN_LOOKS_AT_THE_CLOCK = 64;

  /** However many hard links there are to save, checkpoints take at most a 20th of the time. */
  private static final int WORK_PER_CHECKPOINT = 20;

  /** Hears how a scan is going. */
  public interface Listener {
    default void progress(long entries) {}

    default void resumed(long entries) {}

    default void skipped(String path, String reason) {}
  }

  private final Survey survey;
  private final Listener listener;

  private Surveyor(Instant now, Listener listener) {
    survey = new Survey(now.getEpochSecond());
    this.listener = listener;
  }

  /**
   * Surveys a tree, with ages as of {@code now}. With a checkpoint file, it goes on from there if
   * the file exists, rewrites it about once a second, and deletes it at the end.
   */
  public static Survey scan(Tree tree, Instant now, @Nullable Path checkpoint, Listener listener)
      throws IOException {
    return scan(tree, now, checkpoint, Duration.ofSeconds(1), listener);
  }

  static Survey scan(
      Tree tree, Instant now, @Nullable Path checkpoint, Duration interval, Listener listener)
      throws IOException {
    Surveyor surveyor = new Surveyor(now, listener);
    surveyor.run(tree, checkpoint == null ? null : new Checkpoint(checkpoint, tree), interval);
    return surveyor.survey;
  }

  private void run(Tree tree, @Nullable Checkpoint checkpoint, Duration interval)
      throws IOException {
    try (Walk walk =
        new Walk(
            tree, new Tally(), (in, name) -> checkpoint != null && checkpoint.owns(in, name))) {
      if (checkpoint != null && checkpoint.restore(survey, walk)) {
        listener.resumed(entries());
      } else {
        walk.start();
      }
      long due = System.nanoTime();
      while (!walk.isDone()) {
        long now = System.nanoTime();
        if (checkpoint != null && now - due >= 0) {
          checkpoint.save(survey, walk);
          long spent = interval.isZero() ? 0 : System.nanoTime() - now;
          due = now + Math.max(interval.toNanos(), WORK_PER_CHECKPOINT * spent);
        }
        for (int i = 0; i < STEPS_BETWEEN_LOOKS_AT_THE_CLOCK && !walk.isDone(); i++) {
          walk.step();
        }
        listener.progress(entries());
      }
    }
    if (checkpoint != null) {
      checkpoint.delete();
    }
  }

  private long entries() {
    long entries = 0;
    for (Count count : Count.values()) {
      entries += survey.count(count);
    }
    return entries;
  }

  private final class Tally implements Walk.Visitor {
    @Override
    public void top(EntryStat attributes) {
      survey.add(attributes);
    }

    @Override
    public void entry(byte[] name, EntryStat attributes, boolean again) {
      survey.addEntry(name.length, attributes, again);
    }

    @Override
    public void listed(long entries, long directoryBytes) {
      survey.histogram(Measure.DIRECTORY_ENTRIES).add(entries, directoryBytes);
    }

    @Override
    public void skipped(String path, String reason, boolean vanished) {
      survey.increment(vanished ? Count.VANISHED : Count.UNREADABLE);
      listener.skipped(path, reason);
    }
  }
}
