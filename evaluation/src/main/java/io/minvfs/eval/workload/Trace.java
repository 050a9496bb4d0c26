package io.minvfs.eval.workload;

import io.minvfs.error.VolumeException;
import io.minvfs.text.Printable;
import io.minvfs.text.UserText;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Path;
import java.util.Iterator;

/**
 * A sequence of steps that can be played any number of times. Steps are made as they are played, so
 * a long trace costs no more memory than its text.
 */
@FunctionalInterface
public interface Trace {
  /** The size limit of a trace file: about two million lines. */
  int MAX_BYTES = 64 << 20;

  /** Hands each step to {@code sink}. */
  void play(TraceStep.Sink sink) throws IOException;

  /** Returns the number of steps. */
  default long countSteps() throws IOException {
    long[] count = {0};
    play(step -> count[0]++);
    return count[0];
  }

  /** Returns the same steps, with {@code action} run after each. */
  default Trace afterEachStep(Runnable action) {
    return sink ->
        play(
            step -> {
              sink.accept(step);
              action.run();
            });
  }

  /** Reads a trace file, as {@link #parse} does. */
  static Trace read(Path file) throws IOException {
    return parse(Printable.escape(file.toString()), UserText.read(file, MAX_BYTES));
  }

  /** Reads a trace from a stream, as {@link #parse} does. */
  static Trace read(String name, InputStream in) throws IOException {
    return parse(name, UserText.read(in, name, MAX_BYTES));
  }

  /**
   * Returns the trace that {@code text} spells, after a dry run. So a line that is mistyped, or
   * that no file system could carry out, is reported before any chip is touched. Every failure,
   * then or in a later play, starts with {@code name} and the line's number.
   */
  static Trace parse(String name, String text) throws IOException {
    Trace trace = sink -> playLines(name, text, sink);
    ExpectedTree dryRun = new ExpectedTree();
    trace.play(dryRun::apply);
    if (dryRun.isUntouched()) {
      throw new IOException(
          name + " has no operations; write one a line, as in 'write /a 0 64 64'");
    }
    return trace;
  }

  private static void playLines(String name, String text, TraceStep.Sink sink) throws IOException {
    int number = 0;
    for (Iterator<String> lines = text.lines().iterator(); lines.hasNext(); ) {
      number++;
      try {
        TraceStep step = StepParser.parse(lines.next());
        if (step != null) {
          sink.accept(step);
        }
      } catch (VolumeException e) {
        throw new VolumeException(e.errno(), name + ", line " + number + ": " + e.getMessage());
      } catch (IOException e) {
        throw new IOException(name + ", line " + number + ": " + e.getMessage(), e);
      }
    }
  }
}
