package io.minvfs.volume;

import static io.minvfs.volume.Rig.assertFails;
import static io.minvfs.volume.Rig.bytes;
import static org.assertj.core.api.Assertions.assertThat;

import io.minvfs.Layout;
import io.minvfs.error.Errno;
import io.minvfs.hal.Ecc;
import io.minvfs.hal.NandGeometry;
import io.minvfs.sim.Cost;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The ordinary ways of writing logs, and what they may cost the NAND. */
class LoggingTest {
  private static final int PAGE = 2048;
  private static final NandGeometry SIXTEEN_MIB = new NandGeometry(PAGE, 64, 128);

  enum Way {
    KEPT_OPEN,
    REOPENED,
    BUFFERED,
    HINTED
  }

  @ParameterizedTest
  @ValueSource(ints = {8, 32})
  @Tag("exhaustive")
  void aLogThatIsReopenedForEachLineFillsTheNand(int kibibytes) throws IOException {
    Rig rig = new Rig(Layout.COMPACT, kibibytes << 10, new NandGeometry(PAGE, 64, 320));
    Cost before = rig.sim.cost();
    assertFails(Errno.ENOSPC, "NAND", () -> append(rig, "/log", 100, Integer.MAX_VALUE));
    long size = rig.volume.stat("/log", true).size();
    assertThat(size).isGreaterThan(rig.volume.space().nandTotal() * 95 / 100);
    assertThat(programsForEachPage(rig.sim.cost().minus(before), size)).isLessThanOrEqualTo(1.1);
    rig.assertClean();
  }

  @ParameterizedTest
  @ValueSource(ints = {2000, 3500, 4300, 6000})
  void soDoesItBesideManyFiles(int files) throws IOException {
    Rig rig = new Rig(Layout.COMPACT, 512 << 10, Rig.W25N01GV);
    for (int n = 0; n < files; n++) {
      rig.write("/empty" + n, 0, new byte[0]);
    }
    Cost cost = rig.costOf(() -> append(rig, "/log", 100, 20_000));
    assertThat(programsForEachPage(cost, 2_000_000)).isLessThanOrEqualTo(1.1);
  }

  @ParameterizedTest
  @CsvSource({"7, 2048, 1.2", "8, 2048, 1.2", "24, 2048, 1.2", "64, 2048, 1.2", "6, 64, 3"})
  void logsThatGrowInTurnOnASmallFram(int logs, int record, double mostPrograms)
      throws IOException {
    Rig rig = new Rig(Layout.COMPACT, 32 << 10, Rig.W25N01GV);
    List<OpenFile> files = openLogs(rig, logs, 0);
    int total = record < PAGE ? 2 << 20 : 32 << 20;
    Cost cost = rig.costOf(() -> takeTurns(files, record, total / logs));
    assertThat(programsForEachPage(cost, total)).isLessThanOrEqualTo(mostPrograms);
    assertThat(rig.volume.usage().nvram().fileOffsets())
        .as("long runs")
        .isLessThan(logs * 80L + total / PAGE / 8);
    rig.assertClean();
  }

  @Test
  void moreLogsThanLanesLeaveTheOthersTheirRuns() throws IOException {
    Rig rig = new Rig(Layout.COMPACT, 32 << 10, Rig.W25N01GV);
    List<OpenFile> files = openLogs(rig, 100, 0);
    Cost cost = rig.costOf(() -> takeTurns(files, PAGE, 100 * PAGE));
    assertThat(programsForEachPage(cost, 100L * 100 * PAGE)).isLessThanOrEqualTo(1.2);
  }

  @ParameterizedTest
  @ValueSource(ints = {8, 32})
  void hintsHoldForMoreLogsThanThereAreLanesWhileOtherFilesTakeTheRest(int kibibytes)
      throws IOException {
    Rig rig = new Rig(Layout.COMPACT, kibibytes << 10, SIXTEEN_MIB);
    List<OpenFile> files = openLogs(rig, 12, 1 << 20);
    assertFails(
        Errno.ENOSPC,
        () -> {
          for (int n = 0; ; n++) {
            rig.write("/other" + n, 0, new byte[3000]);
          }
        });
    takeTurns(files, PAGE, 1 << 20);
    rig.assertClean();
  }

  @ParameterizedTest
  @CsvSource({"COMPACT, 512", "COMPACT, 32", "COMPACT, 8", "PAPER, 512"})
  void aDeviceThatIsCutOffAfterEachSampleWastesNoPage(Layout layout, int kibibytes)
      throws IOException {
    Rig rig = new Rig(layout, kibibytes << 10, Rig.W25N01GV);
    Cost cost =
        rig.costOf(
            () -> {
              for (int sample = 0; sample < 2048; sample++) {
                append(rig, "/log", PAGE, 1);
                rig.cutAndMount();
              }
            });
    assertThat(cost.nandErases())
        .as("for 32 blocks of data")
        .isBetween(32L, kibibytes == 8 ? 40L : 34L);
    rig.assertClean();
  }

  @ParameterizedTest
  @CsvSource({
    "COMPACT, 512, 100000",
    "COMPACT, 32, 100000",
    "COMPACT, 32, 1000",
    "PAPER, 64, 65536"
  })
  @Tag("exhaustive")
  void anEndlessLogKeepsFlatMetadata(Layout layout, int kibibytes, int cutEvery)
      throws IOException {
    Rig rig = new Rig(layout, kibibytes << 10, SIXTEEN_MIB);
    int record = layout == Layout.PAPER ? PAGE : 1000;
    int kept = 8 << 20;
    long total = (cutEvery > record ? 10 : 2) * SIXTEEN_MIB.bytes() / record * record;
    Cost before = rig.sim.cost();
    long mostMetadata = 0;
    long earlyMetadata = 0;
    try (OpenFile log = rig.open("/log", Rig.SYNCED)) {
      for (long end = record; end <= total; end += record) {
        log.append(ByteBuffer.wrap(bytes(end, record)));
        if (end > kept && end % cutEvery < record) {
          log.punchHole(0, end - kept);
          mostMetadata = Math.max(mostMetadata, rig.volume.space().nvramUsed());
          earlyMetadata = end < 3L * kept ? mostMetadata : earlyMetadata;
        }
      }
    }
    assertThat(mostMetadata).isLessThanOrEqualTo(earlyMetadata + 512);
    assertThat(programsForEachPage(rig.sim.cost().minus(before), total)).isLessThanOrEqualTo(1.1);
    assertThat(rig.volume.space().nandUsed()).isBetween((long) kept, kept + cutEvery + 2L * PAGE);
    assertThat(rig.read("/log", total - record, record)).isEqualTo(bytes(total, record));
    assertThat(rig.read("/log", total - kept - cutEvery - 2L * record, record)).containsOnly(0);
    rig.assertClean();
  }

  /** Each page of this log looks as if it would shrink, and no span does. */
  @ParameterizedTest
  @ValueSource(ints = {32, 512})
  void pagesThatWaitInVainEndUpInOneRun(int kibibytes) throws IOException {
    Rig rig = new Rig(Layout.COMPACT, kibibytes << 10, SIXTEEN_MIB);
    ByteBuffer line = ByteBuffer.wrap(bytes(1, 1000));
    long mostLent = 0;
    try (OpenFile log = rig.open("/log", Rig.SYNCED)) {
      long metadata = rig.volume.space().nvramUsed();
      for (int lines = 0; lines < 2000; lines++) {
        log.append(line.clear());
        mostLent = Math.max(mostLent, rig.volume.space().nvramLent());
      }
      assertThat(rig.volume.space().nvramUsed()).isLessThanOrEqualTo(metadata + 100);
    }
    assertThat(mostLent).isBetween(4L * PAGE, 17L * PAGE);
    assertThat(rig.volume.space().nvramLent())
        .as("just past the end of a span")
        .isLessThan(2L * PAGE);
  }

  static Stream<Arguments> seedsOnEachFram() {
    return IntStream.range(0, Integer.getInteger("minvfs.logSeeds", 36))
        .mapToObj(seed -> Arguments.of(seed, List.of(8, 32, 512).get(seed % 3)));
  }

  /**
   * The rule. While a page for each log fits half the NVRAM, a page of data costs at most 1.2
   * programs, and 32 records at most one more. With more logs a durable record may cost 2.5. Erases
   * are the programs' share and an eighth for what cuts pass over, and one for each open block.
   */
  @ParameterizedTest
  @MethodSource("seedsOnEachFram")
  void anyLogsWrittenInAnyWayKeepToOneRule(int seed, int kibibytes) throws IOException {
    Random random = new Random(seed * 7919L);
    random.nextInt();
    Rig rig = new Rig(Layout.COMPACT, kibibytes << 10, Rig.W25N01GV);
    int logs = 1 + random.nextInt(1 << random.nextInt(1, 7));
    int longest = 16 << random.nextInt(10);
    Way way = Way.values()[random.nextInt(Way.values().length)];
    int cutEvery = 1 << random.nextInt(3, 13);
    int records = 3000;
    Cost before = rig.sim.cost();
    long[] sizes = new long[logs];
    List<OpenFile> files = List.of();
    for (int n = 0; n < records; n++) {
      if (n % cutEvery == 0) {
        rig.volume.sync();
        rig.cutAndMount();
        long hint = way == Way.HINTED ? (long) (records / logs + 1) * longest : 0;
        files = way == Way.REOPENED ? files : openLogs(rig, logs, hint, way != Way.BUFFERED);
      }
      int length = 1 + random.nextInt(longest);
      if (way == Way.REOPENED) {
        append(rig, "/log" + n % logs, length, 1);
      } else {
        files.get(n % logs).append(ByteBuffer.allocate(length));
      }
      sizes[n % logs] += length;
    }
    rig.volume.sync();
    Cost cost = rig.sim.cost().minus(before);
    rig.cutAndMount();

    long pages = 0;
    for (int log = 0; log < logs; log++) {
      assertThat(rig.volume.stat("/log" + log, true).size()).isEqualTo(sizes[log]);
      pages += sizes[log] / PAGE + 1;
    }
    String what =
        "%d logs, %s, records up to %d, a cut every %d: %d pages"
            .formatted(logs, way, longest, cutEvery, pages);
    boolean tailsFit = logs * PAGE * 9 / 8 <= (kibibytes << 10) / 2 - 1024;
    assertThat(cost.nandPrograms())
        .as(what)
        .isLessThanOrEqualTo(pages * 6 / 5 + (tailsFit ? records / 32 : records * 5 / 2));
    assertThat(cost.nandErases())
        .as(what)
        .isLessThanOrEqualTo(cost.nandPrograms() * 9 / 8 / 64 + logs + 12);
    rig.assertClean();
  }

  /** The bounds are for 1,000 pages: as they are, or with their compressed copy and its records. */
  @ParameterizedTest
  @CsvSource({"8, 1024, false, 1150", "16, 512, true, 1350"})
  void aDeviceThatUnmountsAfterEachSampleLeavesItsOverflowAlone(
      int kibibytes, int blocks, boolean isText, int mostPrograms) throws IOException {
    Rig rig = new Rig(Layout.COMPACT, kibibytes << 10, new NandGeometry(2048, 64, blocks));
    for (int file = 0; file < 50; file++) {
      rig.write("/old" + file, 0, new byte[0]);
    }
    byte[] log = isText ? Text.of(1, 1000 * 2048) : bytes(1, 1000 * 2048);
    Cost before = rig.sim.cost();
    for (int at = 0; at < log.length; at += 400) {
      rig.write("/log", at, Arrays.copyOfRange(log, at, at + 400));
      rig.remount();
    }
    assertThat(rig.sim.cost().minus(before).nandPrograms()).isLessThanOrEqualTo(mostPrograms);
    assertThat(rig.volume.space().overflowBytes()).isPositive();
    assertThat(rig.read("/log")).isEqualTo(log);
  }

  private static void append(Rig rig, String path, int length, int times) throws IOException {
    for (int n = 0; n < times; n++) {
      try (OpenFile log = rig.open(path, Rig.CREATE)) {
        log.append(ByteBuffer.allocate(length));
      }
    }
  }

  private static List<OpenFile> openLogs(Rig rig, int logs, long hint) throws IOException {
    return openLogs(rig, logs, hint, true);
  }

  private static List<OpenFile> openLogs(Rig rig, int logs, long hint, boolean durable)
      throws IOException {
    List<OpenFile> files = new ArrayList<>();
    for (int log = 0; log < logs; log++) {
      files.add(rig.open("/log" + log, durable ? Rig.SYNCED : Rig.CREATE));
      files.get(log).reserve(hint);
    }
    return files;
  }

  private static void takeTurns(List<OpenFile> files, int record, int size) throws IOException {
    for (int written = record; written <= size; written += record) {
      for (OpenFile file : files) {
        file.append(ByteBuffer.allocate(record));
      }
    }
  }

  private static double programsForEachPage(Cost cost, long bytes) {
    return cost.nandPrograms() / ((double) bytes / PAGE);
  }

  @OnBothLayouts
  void aLogGoesOnPastAnUnreadableLastPage(Layout layout) throws IOException {
    Rig rig = Rig.small(layout);
    byte[] log = Rig.bytes(1, 3000);
    try (OpenFile file = rig.open("/log", Rig.CREATE)) {
      file.write(0, ByteBuffer.wrap(log, 0, 1024));
      file.force();
      file.truncate(700);
    }
    rig.remount();
    for (int page = Rig.SMALL.pages() - 1; ; page--) {
      if (rig.sim.faults().holdsData(page)) {
        rig.sim.faults().setBitErrors(page, Ecc.UNCORRECTABLE);
        break;
      }
    }
    for (int at = 700; at < log.length; at += 100) {
      rig.write("/log", at, Arrays.copyOfRange(log, at, at + 100));
    }
    rig.remount();
    assertThat(rig.read("/log", 0, 512)).isEqualTo(Arrays.copyOf(log, 512));
    assertThat(rig.read("/log", 700, 2300)).isEqualTo(Arrays.copyOfRange(log, 700, 3000));
    Rig.assertFails(Errno.EIO, "512 to 699", () -> rig.read("/log", 699, 1));
  }
}
