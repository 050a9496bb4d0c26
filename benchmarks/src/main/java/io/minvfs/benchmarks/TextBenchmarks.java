package io.minvfs.benchmarks;

import io.minvfs.eval.workload.Payload;
import io.minvfs.eval.workload.Target;
import java.io.IOException;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.TearDown;

/** Streams of sensor lines, which MiNVFS compresses. Each is 4 MiB, in calls of 64 KiB. */
@SuppressWarnings("NullAway.Init") // JMH sets the parameter, then calls setUp.
public class TextBenchmarks extends Settings {
  private static final int CALL = 64 << 10;
  private static final int CALLS = 64;

  @Param({Subject.MINVFS, Subject.BASELINE, Subject.JIMFS})
  public String fs;

  private final byte[][] text = new byte[CALLS][CALL];
  private final byte[] buffer = new byte[CALL];
  private Subject subject;
  private Subject.Name scratch;
  private Target.File stored;

  @Setup
  public void setUp() throws IOException {
    for (int call = 0; call < CALLS; call++) {
      Payload.CSV.fill(1, (long) call * CALL, text[call], 0, CALL);
    }
    subject = Subject.create(fs);
    scratch = subject.name("/scratch");
    stored = write(subject.name("/stored")).open();
  }

  @TearDown
  public void tearDown() throws IOException {
    subject.close();
  }

  /** Writes a new file, closes it and deletes it. */
  @Benchmark
  public void textWrite() throws IOException {
    write(scratch).delete();
  }

  /** Reads a file that is too large for the cache of inflated pieces. */
  @Benchmark
  public long textRead() throws IOException {
    long total = 0;
    for (int call = 0; call < CALLS; call++) {
      total += stored.read((long) call * CALL, buffer, CALL);
    }
    return total;
  }

  private Subject.Name write(Subject.Name name) throws IOException {
    try (Target.File file = name.open()) {
      for (int call = 0; call < CALLS; call++) {
        file.write((long) call * CALL, text[call], CALL);
      }
    }
    return name;
  }
}
