package io.minvfs.fuse;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import com.sun.jna.Platform;
import io.minvfs.Layout;
import io.minvfs.fuse.RandomCalls.Call;
import io.minvfs.linux.Mounts;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import java.util.stream.LongStream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Makes the same random system calls on a mount and on a directory of the host, as root and as two
 * ordinary users. After each, the results and the two trees must agree.
 */
final class DifferentialTest {
  private static final int CALLS = 600;
  private static final int CALLS_BETWEEN_REMOUNTS = 150;
  private static final int CALLS_BETWEEN_READINGS = 15;

  @TempDir Path temporary;

  @BeforeAll
  static void requireHost() throws IOException {
    Host.requireFuse();
    Host.require(Platform.is64Bit(), "a 64-bit Java");
    Host.require(
        Host.works("bash", "printf '6.2\\n%s' $(uname -r) | sort -CV"),
        "Linux 6.2, as the reference");
    Path scratch = Path.of(System.getProperty("java.io.tmpdir"));
    Host.require(Files.getFileStore(scratch).type().equals("ext4"), "ext4 in " + scratch);
    assumeTrue(Host.isRoot(), "needs root, to act as other users");
  }

  static LongStream seeds() {
    return LongStream.range(0, Long.getLong("minvfs.seeds", 2))
        .map(n -> n + Long.getLong("minvfs.firstSeed", 1));
  }

  @ParameterizedTest
  @MethodSource("seeds")
  void aMountAgreesWithTheHost(long seed) throws IOException {
    Set<String> succeeded = compare(seed, mount -> {});
    assertThat(succeeded).hasSizeGreaterThan(20);
  }

  @Test
  void aTimeThatChangesOnOneSideIsNoticed() {
    Consumer<Side> touch = mount -> C.call("lchown", mount.path("."), -1, -1);
    assertThatThrownBy(() -> compare(1, touch)).hasMessageContaining("mtime same ctime now");
  }

  /** Returns the kinds of call that succeeded at least once. */
  private Set<String> compare(long seed, Consumer<Side> meddler) throws IOException {
    Set<String> succeeded = new TreeSet<>();
    Path reference = Files.createDirectory(temporary.resolve("host"));
    boolean coarse = hasCoarseTimes(reference);
    try (TestMount mounted =
            new TestMount(temporary, seed % 2 == 0 ? Layout.PAPER : Layout.COMPACT);
        Side host = new Side(reference);
        Side mount = new Side(mounted.directory);
        Caller root = new Caller(0, 0);
        Caller first = new Caller(1001, 022);
        Caller second = new Caller(1002, 007)) {
      RandomCalls calls = new RandomCalls(seed, host, List.of(Mounts.uid(), first.id, second.id));
      List<String> history = new ArrayList<>();
      for (Side side : List.of(host, mount)) {
        C.call("chmod", side.path("."), 0777);
      }
      Map<String, String> tree = requireSameTrees(host, mount, true, history);
      for (int count = 1; count <= CALLS; count++) {
        Call call = calls.next(tree.keySet());
        Caller caller = calls.among(List.of(root, first, second));
        if (coarse) {
          awaitTickAfter(host.latestChange());
        }
        String expected = caller.run(() -> call.on().apply(host));
        history.add("%d: user %d %s = %s".formatted(count, caller.id, call, expected));
        assertThat(caller.run(() -> call.on().apply(mount)))
            .as(() -> recent(history))
            .isEqualTo(expected);
        meddler.accept(mount);
        if (!Character.isUpperCase(expected.charAt(0))) {
          succeeded.add(call.name());
        }
        boolean reading = count % CALLS_BETWEEN_READINGS == 0;
        tree = requireSameTrees(host, mount, reading, history);
        if (count % CALLS_BETWEEN_REMOUNTS == 0) {
          host.closeFiles();
          mount.closeFiles();
          mounted.remount();
          history.add("remount");
          tree = requireSameTrees(host, mount, true, history);
        }
      }
    }
    return succeeded;
  }

  private static Map<String, String> requireSameTrees(
      Side host, Side mount, boolean withContents, List<String> history) {
    Map<String, String> expected = host.survey(withContents);
    Map<String, String> actual = mount.survey(withContents);
    Map<String, String> missing = new TreeMap<>(expected);
    missing.entrySet().removeAll(actual.entrySet());
    actual.entrySet().removeAll(expected.entrySet());
    assertThat(actual).as(() -> recent(history)).isEqualTo(missing);
    return expected;
  }

  private static String recent(List<String> history) {
    return String.join("\n", history.subList(Math.max(0, history.size() - 6), history.size()));
  }

  /** Before Linux 6.13, two changes within one tick of the clock get the same time. */
  private static boolean hasCoarseTimes(Path directory) {
    Set<Instant> times = new TreeSet<>();
    for (int i = 0; i < 20; i++) {
      C.call("chmod", directory.toString(), 0755);
      times.add(Side.status(C.AT_FDCWD, directory.toString(), 0).changed());
    }
    return times.size() < 20;
  }

  private static void awaitTickAfter(Instant time) {
    int coarseClock = 5;
    long[] now = new long[2];
    while (C.call("clock_gettime", coarseClock, now) == 0
        && !Instant.ofEpochSecond(now[0], now[1]).isAfter(time)) {
      LockSupport.parkNanos(200_000);
    }
  }
}
