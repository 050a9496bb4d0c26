package io.minvfs.eval.workload;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.StringReader;

/**
 * A sequence of steps that can be played any number of times. Steps are made as they are played, so
 * a long trace costs no more memory than a short one.
 */
@FunctionalInterface
public interface Trace {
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

  /** Returns the same steps, with a rest of {@code millis} after every tenth write. */
  default Trace withRests(long millis) {
    return sink -> {
      long[] writes = {0};
      play(
          step -> {
            sink.accept(step);
            if (step instanceof TraceStep.Write && ++writes[0] % 10 == 0) {
              sink.accept(new TraceStep.Idle(millis));
            }
          });
    };
  }

  /** Returns the trace that {@code text} spells, after a dry run as for a {@link TraceFile}. */
  static Trace parse(String name, String text) throws IOException {
    Trace trace =
        sink -> TraceFile.playLines(name, new BufferedReader(new StringReader(text)), sink);
    TraceFile.dryRun(name, trace);
    return trace;
  }
}
