package io.minvfs.volume;

import static io.minvfs.volume.Rig.bytes;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import io.minvfs.Layout;
import io.minvfs.hal.NandGeometry;
import io.minvfs.journal.Checksum;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.time.ZoneOffset;
import java.time.temporal.ChronoUnit;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** When the rescue record is written, and what it costs. Other tests salvage it. */
class RescueRecordTest {
  private static final NandGeometry CHIP = new NandGeometry(2048, 64, 128);

  private final Rig rig = new Rig(Layout.COMPACT, 8 << 10, CHIP);
  private Instant now = Instant.now().truncatedTo(ChronoUnit.SECONDS);

  RescueRecordTest() throws IOException {
    InstantSource time = () -> now;
    rig.options = rig.options.withClock(time.withZone(ZoneOffset.UTC));
    rig.remount();
  }

  @ParameterizedTest
  @CsvSource({"idle", "unmount", "writes"})
  void aChangeIsRecordedWithinADay(String occasion) throws IOException {
    rig.write("/log", 0, bytes(1, 100));
    rig.idle();
    assertThat(recordTime()).isNull();
    now = now.plus(Duration.ofDays(1));
    switch (occasion) {
      case "idle" -> rig.idle();
      case "unmount" -> rig.remount();
      default -> {
        for (int line = 1; line < 100; line++) {
          rig.write("/log", 100 + line, bytes(line, 1));
        }
      }
    }
    assertThat(recordTime()).isEqualTo(now);
    rig.assertClean();
  }

  @Test
  void aVolumeThatDoesNotChangeKeepsItsRecord() throws IOException {
    rig.write("/a", 0, bytes(1, 100));
    rig.volume.scrub();
    Instant first = now;
    now = now.plus(Duration.ofDays(3));
    rig.remount();
    rig.read("/a");
    assertThat(rig.costOf(rig::idle).nandPrograms()).isZero();
    assertThat(recordTime()).isEqualTo(first);
  }

  @Test
  void aDeviceThatWakesForOneSamplePaysForOneRecordADay() throws IOException {
    rig.volume.close();
    long withoutRecords = programsOfAWeek(Duration.ZERO);
    assertThat(programsOfAWeek(Duration.ofHours(1)) - withoutRecords).isBetween(7L, 14L);
  }

  private long programsOfAWeek(Duration hour) throws IOException {
    Rig device = new Rig(rig.sim.copy());
    device.options = rig.options;
    for (int wake = 0; wake < 7 * 24; wake++) {
      now = now.plus(hour);
      device.mount();
      device.write("/log", 8L * wake, bytes(wake, 8));
      device.idle();
      device.volume.close();
    }
    return device.sim.cost().nandPrograms();
  }

  @Test
  void muchWritingEarnsARecordWithNoClock() throws IOException {
    rig.fill("/a", 3 << 20);
    long programs = rig.sim.cost().nandPrograms();
    assertThat(rig.costOf(rig::idle).nandPrograms()).isBetween(1L, programs / 50);
    assertThat(recordTime()).isEqualTo(now);
  }

  @Test
  void aRecordTakesNoRoomFromFilesAndIsWrittenInShortSteps() throws IOException {
    Space empty = rig.volume.space();
    rig.volume.scrub();
    assertThat(rig.volume.space()).isEqualTo(empty);
    for (int file = 0; file < 300; file++) {
      rig.write("/" + file, 0, bytes(file, 3000));
    }
    Space before = rig.volume.space();
    rig.volume.renewRescueRecord();
    assertThat(rig.volume.space())
        .extracting(Space::usable, Space::files)
        .containsExactly(before.usable(), before.files());
    rig.fill("/rest", before.usable());

    now = now.plus(Duration.ofDays(1));
    for (int steps = 0; !now.equals(recordTime()); steps++) {
      assertThat(steps).isLessThan(10_000);
      assertThat(rig.costOf(rig.volume::maintain).deviceMillis()).isLessThan(50);
    }
    rig.assertClean();
    for (DirectoryEntry entry : rig.volume.list("/")) {
      rig.volume.unlink(entry.name());
    }
    assertThat(rig.volume.space()).isEqualTo(empty);
  }

  @Test
  void aVolumeThatIsFullOfTinyFilesHasRoomForItsRecord() throws IOException {
    Rig full = new Rig(Layout.COMPACT, 32 << 10, new NandGeometry(2048, 64, 64));
    for (int file = 0; full.usable() > 0; file++) {
      full.write("/" + Long.toHexString(Checksum.mix(file)), 0, bytes(file, 100));
    }
    full.volume.renewRescueRecord();
    assertThat(full.volume.health().lastRescueRecord()).isNotNull();
    full.assertClean();
  }

  @Test
  void aRecordThatIsInTheWayGoes() throws IOException {
    Rig tight = new Rig(Layout.COMPACT, 64 << 10, Rig.TOO_SMALL_TO_OVERFLOW);
    for (int file = 0; file < 8; file++) {
      tight.volume.mkdir("/" + file, Access.DIRECTORY);
      tight.volume.xattrs("/" + file, true).set("user.noise", bytes(file, 3000));
    }
    long usable = tight.usable();
    tight.volume.renewRescueRecord();
    assertThat(tight.volume.health().lastRescueRecord()).isNotNull();
    tight.fill("/all", usable);
    assertThat(tight.volume.health().lastRescueRecord()).isNull();
    tight.assertClean();
  }

  @Test
  void aCutAtAnyStepLeavesTheLastRecordOrTheNext() throws IOException {
    Rig small = Rig.small(Layout.COMPACT);
    for (int file = 0; file < 20; file++) {
      small.write("/" + file, 0, bytes(file, 600));
    }
    small.volume.renewRescueRecord();
    small.volume.close();
    boolean finished = false;
    for (int steps = 0; !finished; steps += 7) {
      Rig copy = new Rig(small.sim.copy());
      copy.mount();
      copy.sim.cutPowerAfter(steps);
      finished = catchThrowable(copy.volume::renewRescueRecord) == null;
      copy.cutAndMount();
      copy.assertClean();
      assertThat(copy.volume.health().lastRescueRecord()).as("after %d steps", steps).isNotNull();
    }
  }

  private Instant recordTime() throws IOException {
    return rig.volume.health().lastRescueRecord();
  }
}
