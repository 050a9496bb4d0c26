package io.minvfs.volume;

import static io.minvfs.volume.Rig.assertFails;
import static io.minvfs.volume.Rig.bytes;
import static org.assertj.core.api.Assertions.assertThat;

import io.minvfs.Layout;
import io.minvfs.error.Errno;
import io.minvfs.hal.NandGeometry;
import io.minvfs.sim.Cost;
import io.minvfs.sim.Simulator;
import io.minvfs.sim.Timing;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.time.Instant;
import java.time.InstantSource;
import java.time.ZoneOffset;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Random;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** A full volume that has been in use must behave like a new one. Times are modelled. */
class FullAndOldTest {
  private static final int PAGE = 2048;

  private static Simulator aged;

  private static Rig rig(int nvramKib, int nandMib) throws IOException {
    return new Rig(Layout.COMPACT, nvramKib << 10, new NandGeometry(PAGE, 64, nandMib * 8));
  }

  /** Formats a NAND of which one block in 50 is bad. */
  private static Rig withBadBlocks(int nvramKib, int nandMib) throws IOException {
    NandGeometry chip = new NandGeometry(PAGE, 64, nandMib * 8);
    Rig rig = new Rig(Simulator.inMemory(nvramKib << 10, chip, Timing.SPI));
    for (int block = 25; block < chip.blocks(); block += 50) {
      rig.sim.faults().markFactoryBad(block);
    }
    rig.format(Layout.COMPACT);
    return rig;
  }

  @Test
  void emptyFilesAreRefusedOnlyWhenNothingIsUsable() throws IOException {
    Rig rig = rig(32, 16);
    rig.fill("/big", rig.usable() - (700 << 10));
    assertFails(
        Errno.ENOSPC,
        () -> {
          for (int n = 0; ; n++) {
            rig.write("/empty" + n, 0, new byte[0]);
          }
        });
    assertThat(rig.usable()).isZero();
    assertThat(rig.volume.space().files()).isGreaterThan(1000);
    rig.assertClean();
  }

  @ParameterizedTest
  @CsvSource({"500, false", "0, false", "0, true"})
  void smallOverwritesAndPunchesAreNeverRefused(int freeKib, boolean punch) throws IOException {
    Rig rig = rig(8, 16);
    long size = rig.usable() - (freeKib << 10);
    rig.fill("/big", size);
    Random random = new Random(1);
    try (OpenFile file = rig.open("/big", Rig.SYNCED)) {
      for (int n = 0; n < 3000; n++) {
        long at = random.nextLong(size / PAGE) * PAGE + 500;
        byte[] bytes = punch ? new byte[100] : bytes(n, 100);
        Cost cost =
            rig.costOf(
                () -> {
                  if (punch) {
                    file.punchHole(at, 100);
                  } else {
                    file.write(at, ByteBuffer.wrap(bytes));
                  }
                });
        assertThat(cost.deviceMillis()).isLessThanOrEqualTo(250);
        assertThat(rig.read("/big", at, 100)).isEqualTo(bytes);
      }
    }
    assertThat(rig.volume.check(false)).isEmpty();
  }

  @Test
  void anEmptiedVolumeHasAllItsRoomAgain() throws IOException {
    Rig rig = rig(8, 16);
    Space empty = rig.volume.space();
    int files = fillWithFiles(rig, 3000);
    Random random = new Random(1);
    for (int n = 0; n < 1000; n++) {
      rig.write("/" + random.nextInt(files), 1000, bytes(n, 900));
    }
    for (int n = 0; n < files; n++) {
      rig.volume.unlink("/" + n);
    }
    assertThat(rig.volume.space()).isEqualTo(empty);
    rig.fill("/all", empty.usable());
    rig.assertClean();
  }

  @ParameterizedTest
  @CsvSource({"32, 64", "512, 128", "8, 128"})
  void replacingSmallFilesOnAFullVolumeNeverWaitsLong(int nvramKib, int nandMib)
      throws IOException {
    Rig rig = withBadBlocks(nvramKib, nandMib);
    int files = fillWithFiles(rig, 1500);
    Random random = new Random(1);
    byte[] event = bytes(1, 1500);
    List<Integer> names = new ArrayList<>(IntStream.range(0, files).boxed().toList());
    double worst = 0;
    for (int n = 0; n < Rig.scaled(4000); n++) {
      do {
        int old = names.set(random.nextInt(names.size()), names.get(names.size() - 1));
        names.remove(names.size() - 1);
        worst = Math.max(worst, rig.costOf(() -> rig.volume.unlink("/" + old)).deviceMillis());
      } while (rig.usable() < event.length);
      String path = "/" + (files + n);
      worst = Math.max(worst, rig.costOf(() -> rig.write(path, 0, event)).deviceMillis());
      names.add(files + n);
    }
    assertThat(worst).isLessThanOrEqualTo(250);
  }

  @ParameterizedTest
  @ValueSource(ints = {8, 32, 512})
  void overwritesOfAFullVolumeNeverWaitLong(int nvramKib) throws IOException {
    Rig rig = withBadBlocks(nvramKib, 128);
    long size = rig.usable();
    rig.fill("/table", size);
    Random random = new Random(1);
    double worst = 0;
    try (OpenFile file = rig.open("/table", Rig.SYNCED)) {
      for (int n = 0; n < Rig.scaled(2000); n++) {
        long at = random.nextLong(size - 4096) & (n % 2 == 0 ? -4096 : -1);
        ByteBuffer bytes = ByteBuffer.wrap(bytes(n, 4096));
        worst = Math.max(worst, rig.costOf(() -> file.write(at, bytes)).deviceMillis());
      }
    }
    assertThat(worst).isLessThanOrEqualTo(250);
  }

  @ParameterizedTest
  @ValueSource(ints = {8, 32})
  void rotatedLogsOnANearlyFullVolumeCostLittleMoreThanTheirSize(int nvramKib) throws IOException {
    Rig rig = rig(nvramKib, 128);
    int[] bytesAMinute = {300, 1000, 3000, 6000, 10_000, 30_000};
    long keepFree = rig.usable() / 50;
    Deque<String> oldest = new ArrayDeque<>();
    byte[] lines = bytes(1, 30_000);
    long pagesADay = IntStream.of(bytesAMinute).sum() * 1440L / PAGE;
    for (int day = 0; day < Rig.scaled(6); day++) {
      Cost before = rig.sim.cost();
      for (int minute = 0; minute < 1440; minute++) {
        for (int log = 0; log < bytesAMinute.length; log++) {
          String path = "/log" + log + "-" + (day * 12 + minute / 120);
          if (minute % 120 == 0) {
            oldest.add(path);
          }
          try (OpenFile file = rig.open(path, Rig.SYNCED)) {
            file.append(ByteBuffer.wrap(lines, 0, bytesAMinute[log]));
          }
        }
        while (rig.usable() < keepFree) {
          rig.volume.unlink(oldest.remove());
        }
      }
      double programs = rig.sim.cost().minus(before).nandPrograms() / (double) pagesADay;
      assertThat(programs).as("on day %d", day).isLessThanOrEqualTo(1.6);
    }
    Usage usage = rig.volume.usage();
    assertThat(usage.mostErases() - usage.meanErases())
        .as("wear that would later have the logs moved for nothing")
        .isLessThan(Rig.scaled(6));
  }

  private static int fillWithFiles(Rig rig, int size) throws IOException {
    byte[] bytes = bytes(1, size);
    int files = 0;
    while (rig.usable() >= size) {
      rig.write("/" + files++, 0, bytes);
    }
    return files;
  }

  @ParameterizedTest
  @ValueSource(strings = {"delete", "truncate", "punch", "scrub"})
  void aLoggerGetsInBetweenTheStepsOfLongWork(String work) throws Exception {
    Rig rig = new Rig(aged().copy());
    rig.mount();
    OpenFile table = rig.open("/table", Rig.SYNCED);
    OpenFile log = rig.open(work.equals("punch") ? "/table" : "/log", Rig.SYNCED);
    long usable = rig.usable();
    rig.volume.leaveFreeingToLater();
    List<Double> turns = new ArrayList<>();
    switch (work) {
      case "delete" -> {
        rig.volume.unlink("/table");
        turns.add(rig.costOf(table::close).deviceMillis());
      }
      case "truncate" -> turns.add(rig.costOf(() -> table.truncate(1)).deviceMillis());
      case "punch" -> turns.add(rig.costOf(() -> table.punchHole(0, 89 << 20)).deviceMillis());
      default -> {
        double[] last = {rig.sim.cost().deviceMillis()};
        rig.volume.scrub(
            share -> {
              turns.add(rig.sim.cost().deviceMillis() - last[0]);
              last[0] = rig.sim.cost().deviceMillis();
            });
      }
    }
    for (int n = 0; !work.equals("scrub") && rig.usable() < usable + (88 << 20); n++) {
      assertThat(n).as("calls until the space is back").isLessThan(10_000);
      turns.add(rig.costOf(() -> log.append(ByteBuffer.allocate(50))).deviceMillis());
    }
    // A logger waits for the turn in progress, and then takes its own.
    assertThat(turns).hasSizeGreaterThan(50).allMatch(millis -> millis <= 50);
    assertThat(rig.volume.check(false)).isEmpty();
  }

  @Test
  void anotherThreadGetsItsTurnInsideOneLargeDelete() throws Exception {
    Rig rig = new Rig(aged().copy());
    AtomicReference<Runnable> atTheNextTime = new AtomicReference<>(() -> {});
    InstantSource time =
        () -> {
          atTheNextTime.getAndSet(() -> {}).run();
          return Instant.now();
        };
    rig.options = rig.options.withClock(time.withZone(ZoneOffset.UTC));
    rig.mount();
    int table = (int) rig.volume.stat("/table", true).inode();
    FutureTask<Stat> look = new FutureTask<>(() -> rig.volume.inodes().stat(table));
    Thread other = new Thread(look);
    // The unlink asks for the time, and is held there until the other thread has queued up.
    atTheNextTime.set(
        () -> {
          other.start();
          while (other.getState() != Thread.State.WAITING) {
            Thread.onSpinWait();
          }
        });

    rig.volume.unlink("/table");

    assertThat(look.get().links()).isZero();
    assertThat(look.get().allocatedBytes()).isGreaterThan(80 << 20);
    assertThat(rig.volume.check(false)).isEmpty();
  }

  @Test
  void aWriteThatNeedsTheSpaceOfAnUnfinishedDeleteGetsIt() throws IOException {
    Rig rig = new Rig(aged().copy());
    rig.mount();
    rig.volume.leaveFreeingToLater();
    rig.volume.unlink("/table");
    assertThat(rig.usable()).isLessThan(40 << 20);
    try (OpenFile file = rig.open("/new", Rig.CREATE)) {
      file.reserve(110 << 20);
    }
    assertThat(rig.volume.check(false)).isEmpty();
  }

  /** Returns 32 KiB and 128 MiB with a file of 90 MiB that 20,000 overwrites have scattered. */
  private static synchronized Simulator aged() throws IOException {
    if (aged == null) {
      Rig rig = rig(32, 128);
      rig.fill("/table", 90 << 20);
      Random random = new Random(1);
      byte[] page = bytes(1, PAGE);
      try (OpenFile file = rig.open("/table", Rig.SYNCED)) {
        for (int n = 0; n < 20_000; n++) {
          file.write((long) random.nextInt(90 * 512) * PAGE, ByteBuffer.wrap(page));
        }
      }
      rig.volume.close();
      aged = rig.sim;
    }
    return aged;
  }
}
