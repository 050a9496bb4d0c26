package io.minvfs.eval.torture;

import static io.minvfs.eval.torture.Trials.OPTIONS;
import static io.minvfs.eval.torture.Trials.PAGE;
import static org.assertj.core.api.Assertions.assertThat;

import io.minvfs.Layout;
import io.minvfs.check.Fsck;
import io.minvfs.error.Errno;
import io.minvfs.error.VolumeException;
import io.minvfs.eval.torture.model.Model;
import io.minvfs.hal.NandGeometry;
import io.minvfs.sim.Simulator;
import io.minvfs.sim.Timing;
import io.minvfs.volume.Access;
import io.minvfs.volume.OpenFile;
import io.minvfs.volume.OpenFlag;
import io.minvfs.volume.Volume;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.concurrent.CyclicBarrier;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class ThreadsTest {
  private static final int THREADS = 8;
  private static final NandGeometry CHIP = new NandGeometry(PAGE, 8, 128);

  private final Simulator chips = Simulator.inMemory(64 << 10, CHIP, Timing.SPI);

  private interface Work<T> {
    T on(int thread) throws IOException;
  }

  private static <T> List<T> inEachThread(Work<T> work) throws Exception {
    ExecutorService pool = Executors.newFixedThreadPool(THREADS);
    try {
      CyclicBarrier start = new CyclicBarrier(THREADS);
      List<Future<T>> running = new ArrayList<>();
      for (int thread = 0; thread < THREADS; thread++) {
        int number = thread;
        running.add(
            pool.submit(
                () -> {
                  start.await();
                  return work.on(number);
                }));
      }
      List<T> results = new ArrayList<>();
      for (Future<T> result : running) {
        results.add(result.get(2, TimeUnit.MINUTES));
      }
      return results;
    } finally {
      pool.shutdownNow();
    }
  }

  /** The threads share the heap, the write buffer and the collector, and fill the volume. */
  @ParameterizedTest
  @EnumSource
  void eachThreadAgreesWithItsModelThroughInterruptsAndACut(Layout layout) throws Exception {
    Volume volume = Trials.format(chips, layout).volume();
    for (int thread = 0; thread < THREADS; thread++) {
      volume.mkdir("/" + thread, Access.DIRECTORY);
    }
    AtomicInteger operationsLeft = new AtomicInteger(20_000);

    List<List<Model>> outcomes =
        inEachThread(thread -> workUntilCut(volume, thread, operationsLeft));

    assertThat(chips.cost().nandErases()).isGreaterThan(2L * CHIP.blocks());
    chips.restorePower();
    assertThat(Fsck.check(chips.nvram(), chips.nand(), true).problems()).isEmpty();
    try (Volume again = Volume.mount(chips.nvram(), chips.nand(), OPTIONS)) {
      for (int thread = 0; thread < THREADS; thread++) {
        Comparison.settle(again, "/" + thread, outcomes.get(thread));
      }
    }
    assertThat(chips.violations()).isEmpty();
  }

  private List<Model> workUntilCut(Volume volume, int thread, AtomicInteger operationsLeft)
      throws IOException {
    Client client = new Client(volume, "/" + thread, new Model(PAGE));
    Generator generator = new Generator(new SplittableRandom(thread), PAGE, CHIP.bytes() / 4);
    boolean fitted = true;
    while (operationsLeft.decrementAndGet() > 0) {
      if (thread == 0) {
        Thread.currentThread().interrupt();
      }
      Op op = fitted ? generator.next(client.model) : generator.makeRoom(client.model);
      try {
        fitted = client.perform(op);
      } catch (IOException e) {
        assertThat(chips.hasPower()).as("%s: %s", op, e).isFalse();
        return client.outcomesOf(op);
      }
    }
    chips.cutPowerNow();
    return List.of(client.model);
  }

  @ParameterizedTest
  @EnumSource
  void appendsToOneFileNeverInterleaveAndOneCreateWinsEachName(Layout layout) throws Exception {
    Volume volume = Trials.format(chips, layout).volume();
    int records = 100;
    int recordBytes = 100;

    List<Integer> wins =
        inEachThread(
            thread -> {
              int won = 0;
              Set<OpenFlag> flags = EnumSet.of(OpenFlag.WRITE, OpenFlag.CREATE);
              try (OpenFile log = volume.open("/log", flags, Access.FILE)) {
                for (int record = 0; record < records; record++) {
                  log.append(
                      ByteBuffer.wrap(Op.Write.data(recordBytes, 1 + thread * records + record)));
                  won += creates(volume, "/name" + record) ? 1 : 0;
                  if (thread % 2 == 0) {
                    log.force();
                  }
                }
              }
              return won;
            });

    assertThat(wins.stream().mapToInt(Integer::intValue).sum()).isEqualTo(records);
    int[] next = new int[THREADS];
    try (OpenFile log = volume.open("/log", Set.of(), Access.FILE)) {
      ByteBuffer found = ByteBuffer.allocate(recordBytes);
      for (long position = 0; log.read(position, found.clear()) > 0; position += recordBytes) {
        int author =
            IntStream.range(0, THREADS)
                .filter(t -> next[t] < records)
                .filter(
                    t ->
                        Arrays.equals(
                            found.array(), Op.Write.data(recordBytes, 1 + t * records + next[t])))
                .findFirst()
                .orElseThrow();
        next[author]++;
      }
    }
    assertThat(next).containsOnly(records);
    assertThat(volume.check(true)).isEmpty();
  }

  private static boolean creates(Volume volume, String path) throws IOException {
    try {
      volume
          .open(path, EnumSet.of(OpenFlag.WRITE, OpenFlag.CREATE, OpenFlag.EXCLUSIVE), Access.FILE)
          .close();
      return true;
    } catch (VolumeException e) {
      assertThat(e.errno()).isEqualTo(Errno.EEXIST);
      return false;
    }
  }
}
