package io.minvfs.check;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.minvfs.Layout;
import io.minvfs.MountOptions;
import io.minvfs.error.VolumeException;
import io.minvfs.hal.Ecc;
import io.minvfs.hal.NandGeometry;
import io.minvfs.sim.Simulator;
import io.minvfs.sim.Timing;
import io.minvfs.volume.Access;
import io.minvfs.volume.OpenFile;
import io.minvfs.volume.OpenFlag;
import io.minvfs.volume.Volume;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.time.ZoneOffset;
import java.util.Arrays;
import java.util.Random;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * A logger's whole life on a small chip. It gives the volume no idle time, loses power in the last
 * write of each day, and never knows the true time for sure. Its archive is written once and not
 * read until the end, while every page fades.
 */
final class TenYearsTest {
  private static final NandGeometry NAND = new NandGeometry(512, 16, 64);
  private static final Instant BUILT = Instant.parse("2027-01-01T00:00:00Z");
  private static final int DAYS = 3653;
  private static final int LINES_A_DAY = 24;
  private static final int LINE_BYTES = 1300;
  private static final int DAYS_KEPT = 4;
  private static final int ARCHIVE_FILES = 20;
  private static final int ARCHIVE_FILE_BYTES = 1500;

  /** A page comes near the limit of correction at this age. */
  private static final int DAYS_TO_FADE = 50;

  /** And it can be read for this much longer: the 30 days of a scrub, and a margin. */
  private static final int DAYS_OF_GRACE = 40;

  /** How a device without a clock chip tells the time. */
  enum WrongClock {
    /** Every boot starts at the date of the system's image. */
    ABSENT,
    /** The same, and on two days in three the network sets it some hours later. */
    SET_LATE,
    /**
     * It goes on from where it was, and now and then leaps by decades, first ahead and then back.
     */
    LEAPING
  }

  private final Simulator chips = Simulator.inMemory(8 << 10, NAND, Timing.SPI);
  private final Random random = new Random(1);
  private final int[] ages = new int[NAND.pages()];
  private final int[] erasesSeen = new int[NAND.blocks()];
  private Instant now = BUILT;
  private int acknowledged;
  private final MountOptions options =
      MountOptions.defaults().withClock(((InstantSource) () -> now).withZone(ZoneOffset.UTC));

  /** Each takes seconds, so the build runs the commonest, and {@code -Dminvfs.exhaustive} all. */
  static Stream<WrongClock> clocks() {
    return Boolean.getBoolean("minvfs.exhaustive")
        ? Stream.of(WrongClock.values())
        : Stream.of(WrongClock.ABSENT);
  }

  @ParameterizedTest
  @MethodSource("clocks")
  void nothingIsLostAndTheFirstMonthForetellsTheWear(WrongClock clock) throws IOException {
    build();
    live(clock, 0, 30, DAYS_OF_GRACE);
    Health early = health();
    live(clock, 30, DAYS, DAYS_OF_GRACE);
    requireTheArchive();

    double erasesAYear = (health().meanErases() - early.meanErases()) / (DAYS - 30) * 365.25;
    double yearsLeft = (Health.ENDURANCE - early.meanErases()) / erasesAYear;
    assertThat(early.yearsLeft()).isCloseTo(yearsLeft, withinPercentage(20));
    assertThat(health().problems()).isEmpty();
    assertThat(Fsck.check(chips.nvram(), chips.nand(), true).problems()).isEmpty();
    assertThat(chips.violations()).isEmpty();
  }

  @Test
  void pagesThatFadeFasterThanAScrubComesAreLost() throws IOException {
    build();
    assertThatThrownBy(
            () -> {
              live(WrongClock.ABSENT, 0, 100, 1);
              requireTheArchive();
            })
        .isInstanceOf(VolumeException.class);
  }

  private void build() throws IOException {
    Volume.format(chips.nvram(), chips.nand(), Layout.COMPACT, random, options.clock());
    try (Volume volume = mount()) {
      for (int number = 0; number < ARCHIVE_FILES; number++) {
        try (OpenFile file = create(volume, "archive" + number)) {
          file.append(ByteBuffer.wrap(contents("archive" + number, ARCHIVE_FILE_BYTES)));
        }
      }
    }
  }

  private void live(WrongClock clock, int firstDay, int endDay, int daysOfGrace)
      throws IOException {
    for (int day = firstDay; day < endDay; day++) {
      now = clock == WrongClock.LEAPING ? now : BUILT;
      Volume volume = mount();
      requireTheLog(volume, day - 1);
      acknowledged = logUntilTheCut(volume, clock, day);
      chips.restorePower();
      fade(daysOfGrace);
    }
  }

  /** Returns the bytes whose writes returned. */
  private int logUntilTheCut(Volume volume, WrongClock clock, int day) throws IOException {
    if (day >= DAYS_KEPT) {
      volume.unlink("log" + (day - DAYS_KEPT));
    }
    OpenFile log = create(volume, "log" + day);
    byte[] lines = contents("log" + day, LINES_A_DAY * LINE_BYTES);
    for (int line = 0; line < LINES_A_DAY; line++) {
      tick(clock, day, line);
      if (line == LINES_A_DAY - 1) {
        chips.cutPowerAfter(random.nextInt(200));
      }
      try {
        log.append(ByteBuffer.wrap(lines, line * LINE_BYTES, LINE_BYTES));
      } catch (VolumeException e) {
        if (chips.hasPower()) {
          throw e;
        }
        return line * LINE_BYTES;
      }
    }
    chips.cutPowerNow();
    return lines.length;
  }

  private void tick(WrongClock clock, int day, int line) {
    Duration between = Duration.ofDays(1).dividedBy(LINES_A_DAY);
    now = now.plus(between);
    if (clock == WrongClock.SET_LATE && line == 3 && day % 3 != 0) {
      now = BUILT.plus(Duration.ofDays(day)).plus(between.multipliedBy(line + 1));
    } else if (clock == WrongClock.LEAPING && line == 3 && day % 200 == 10) {
      int direction = day % 400 == 10 ? 1 : -1;
      now = BUILT.plus(Duration.ofDays(direction * random.nextLong(100, 11_000)));
    }
  }

  private void fade(int daysOfGrace) throws IOException {
    int perBlock = NAND.pagesPerBlock();
    for (int block = 0; block < NAND.blocks(); block++) {
      int erases = chips.faults().eraseCount(block);
      if (erases != erasesSeen[block]) {
        erasesSeen[block] = erases;
        Arrays.fill(ages, block * perBlock, (block + 1) * perBlock, 0);
      }
    }
    for (int page = 0; page < ages.length; page++) {
      int age = chips.faults().holdsData(page) ? ++ages[page] : 0;
      if (age == DAYS_TO_FADE) {
        chips.faults().setBitErrors(page, Ecc.NEAR_LIMIT);
      } else if (age == DAYS_TO_FADE + daysOfGrace) {
        chips.faults().setBitErrors(page, Ecc.UNCORRECTABLE);
      }
    }
  }

  private void requireTheLog(Volume volume, int day) throws IOException {
    if (day >= 0) {
      byte[] kept = read(volume, "log" + day);
      assertThat(kept.length).as("day %d", day).isGreaterThanOrEqualTo(acknowledged);
      assertThat(Arrays.mismatch(kept, contents("log" + day, kept.length)))
          .as("day %d", day)
          .isEqualTo(-1);
    }
  }

  private void requireTheArchive() throws IOException {
    try (Volume volume = mount()) {
      for (int number = 0; number < ARCHIVE_FILES; number++) {
        String name = "archive" + number;
        assertThat(read(volume, name)).isEqualTo(contents(name, ARCHIVE_FILE_BYTES));
      }
    }
  }

  private Health health() throws IOException {
    try (Volume volume = Volume.mount(chips.nvram(), chips.nand(), options.withReadOnly(true))) {
      return volume.health();
    }
  }

  private Volume mount() throws IOException {
    return Volume.mount(chips.nvram(), chips.nand(), options);
  }

  private static OpenFile create(Volume volume, String name) throws IOException {
    return volume.open(name, Set.of(OpenFlag.CREATE, OpenFlag.WRITE, OpenFlag.DSYNC), Access.FILE);
  }

  private static byte[] read(Volume volume, String name) throws IOException {
    try (OpenFile file = volume.open(name, Set.of(), Access.FILE)) {
      ByteBuffer bytes = ByteBuffer.allocate((int) file.size());
      file.read(0, bytes);
      return bytes.array();
    }
  }

  private static byte[] contents(String name, int length) {
    byte[] bytes = new byte[length];
    new Random(name.hashCode()).nextBytes(bytes);
    return bytes;
  }
}
