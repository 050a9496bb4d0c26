package io.minvfs.benchmarks;

import io.minvfs.eval.workload.Target;
import java.io.IOException;
import java.util.Arrays;
import java.util.SplittableRandom;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.TearDown;

/**
 * File operations on a volume that holds 1,000 small files and a large one. Each runs in a steady
 * state, so the time includes its share of journal checkpoints and garbage collection, and the
 * simulator's own copying.
 */
@SuppressWarnings("NullAway.Init") // JMH sets the parameter, then calls setUp.
public class FileBenchmarks extends Settings {
  private static final int FILES = 1_000;
  private static final int RECORD = 64;
  private static final int RING_BYTES = 6 << 10;
  private static final int LOG_BYTES = 1 << 20;
  private static final int PIECE = 4 << 10;
  private static final int CALL = 64 << 10;
  private static final int STREAM_BYTES = 4 << 20;
  private static final int TABLE_BYTES = 16 << 20;

  /** Bytes that repeat would be compressed, and bytes that are there already not written. */
  private static final int RECORD_VARIANTS = 1021;

  private static final int PIECE_VARIANTS = 61;

  @Param({Subject.MINVFS, Subject.BASELINE, Subject.JIMFS})
  public String fs;

  private final SplittableRandom random = new SplittableRandom(1);
  private final byte[] buffer = new byte[CALL];
  private final byte[][] records = new byte[RECORD_VARIANTS][RECORD];
  private final byte[][] pieces = new byte[PIECE_VARIANTS][PIECE];
  private final Subject.Name[] existing = new Subject.Name[FILES];
  private final Subject.Name[] unused = new Subject.Name[FILES];
  private Subject subject;
  private Subject.Name logName;
  private Subject.Name streamName;
  private Target.File log;
  private Target.File ring;
  private Target.File table;
  private int turn;
  private long position;

  @Setup
  public void setUp() throws IOException {
    random.nextBytes(buffer);
    Arrays.stream(records).forEach(random::nextBytes);
    Arrays.stream(pieces).forEach(random::nextBytes);
    subject = Subject.create(fs);
    subject.name("/data").mkdir();
    for (int n = 0; n < FILES; n++) {
      existing[n] = subject.name("/data/old" + n);
      unused[n] = subject.name("/data/new" + n);
      writeFile(existing[n], PIECE);
    }
    logName = subject.name("/log");
    streamName = subject.name("/stream");
    log = logName.open();
    ring = writeFile(subject.name("/ring"), RING_BYTES).open();
    table = writeFile(subject.name("/table"), TABLE_BYTES).open();
  }

  @TearDown
  public void tearDown() throws IOException {
    subject.close();
  }

  /** Creates an empty file, closes it and deletes it. */
  @Benchmark
  public void create() throws IOException {
    Subject.Name name = unused[nextTurn()];
    name.open().close();
    name.delete();
  }

  /** Reads the attributes of one of the 1,000 files. */
  @Benchmark
  public long stat() throws IOException {
    return existing[nextTurn()].stat();
  }

  /** Appends and forces 64 bytes. The log starts again at 1 MiB. */
  @Benchmark
  public void durableAppend() throws IOException {
    if (position == LOG_BYTES) {
      log.close();
      logName.delete();
      log = logName.open();
      position = 0;
    }
    log.write(position, nextOf(records), RECORD);
    log.force();
    position += RECORD;
  }

  /** Overwrites and forces the oldest 64 bytes of a 6 KiB ring. */
  @Benchmark
  public void overwriteRecord() throws IOException {
    ring.write(position, nextOf(records), RECORD);
    ring.force();
    position = (position + RECORD) % RING_BYTES;
  }

  /** Overwrites and forces a random 4 KiB of a 16 MiB file. */
  @Benchmark
  public void overwritePages() throws IOException {
    table.write((long) PIECE * random.nextInt(TABLE_BYTES / PIECE), nextOf(pieces), PIECE);
    table.force();
  }

  /** Writes a new file of 4 MiB in calls of 64 KiB, closes it and deletes it. */
  @Benchmark
  public void sequentialWrite() throws IOException {
    writeFile(streamName, STREAM_BYTES).delete();
  }

  /** Reads the next 4 MiB of a 16 MiB file in calls of 64 KiB, which no cache can hold. */
  @Benchmark
  public long sequentialRead() throws IOException {
    long total = 0;
    for (int done = 0; done < STREAM_BYTES; done += CALL) {
      total += table.read(position + done, buffer, CALL);
    }
    position = (position + STREAM_BYTES) % TABLE_BYTES;
    return total;
  }

  private byte[] nextOf(byte[][] variants) {
    turn = turn + 1 < variants.length ? turn + 1 : 0;
    return variants[turn];
  }

  private int nextTurn() {
    turn = (turn + 1) % FILES;
    return turn;
  }

  private Subject.Name writeFile(Subject.Name name, int size) throws IOException {
    try (Target.File file = name.open()) {
      for (int done = 0; done < size; done += CALL) {
        file.write(done, buffer, Math.min(CALL, size - done));
      }
    }
    return name;
  }
}
