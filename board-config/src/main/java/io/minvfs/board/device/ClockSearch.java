package io.minvfs.board.device;

import io.minvfs.board.device.RealChips.Wired;
import io.minvfs.board.file.BoardSpec;
import io.minvfs.hal.spi.SpiNand;
import io.minvfs.hal.spi.SpiNvram;
import java.io.IOException;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * Finds the fastest clock at which each chip passes the read-back test. The chips are opened at a
 * clock that any wiring carries, whatever the board file says. The search goes upward and stops at
 * the first failure, so no command is sent at a clock far beyond what the wires can take.
 */
public final class ClockSearch {
  /** Up to the limit of a Pi's pins. A Pi 4 makes most of them exactly. */
  private static final int[] CLOCKS_HZ = {
    Line.SLOW_CLOCK_HZ,
    2_500_000,
    5_000_000,
    10_000_000,
    12_500_000,
    15_625_000,
    20_000_000,
    25_000_000,
    31_250_000,
    40_000_000,
    50_000_000
  };

  private static final int REFERENCE_BYTES = 8192;

  /** The fastest clocks, in Hz. Null stands for a chip that is not on SPI, or passes at none. */
  public record Result(@Nullable Integer nvramHz, @Nullable Integer nandHz) {}

  private interface Trial {
    boolean passes(ReadBack test) throws IOException;
  }

  private ClockSearch() {}

  /** Searches, and leaves the chips' contents as they were. It fails if the board is in use. */
  public static Result run(BoardSpec board, Buses buses) throws IOException {
    try (Resources resources = new Resources()) {
      RealChips chips = RealChips.tryOpen(board.bareAt(Line.SLOW_CLOCK_HZ), buses, resources);
      Wired<SpiNvram> nvram = chips.wiredNvram();
      Wired<SpiNand> nand = chips.wiredNand();
      return new Result(
          nvram == null ? null : searchNvram(nvram.driver(), nvram.line()),
          nand == null ? null : searchNand(nand.driver(), nand.line()));
    }
  }

  private static @Nullable Integer searchNand(SpiNand nand, Line line) throws IOException {
    return search(line, nand.part().maxClockHz(), test -> test.passes(nand));
  }

  /** Only the slow clock is trusted to tell whether the chip is blank, and to make it so again. */
  private static @Nullable Integer searchNvram(SpiNvram nvram, Line line) throws IOException {
    byte[] reference = readStart(nvram);
    boolean mayWrite = ReadBack.isBlank(reference) && nvram.protectedBytes() == 0;
    Integer fastest =
        search(
            line,
            nvram.part().maxClockHz(),
            test -> Arrays.equals(readStart(nvram), reference) && test.passes(nvram, mayWrite));
    if (mayWrite && !Arrays.equals(readStart(nvram), reference)) {
      nvram.write(0, reference, 0, reference.length);
    }
    return fastest;
  }

  private static byte[] readStart(SpiNvram nvram) throws IOException {
    byte[] bytes = new byte[Math.min(nvram.size(), REFERENCE_BYTES)];
    nvram.read(0, bytes, 0, bytes.length);
    return bytes;
  }

  private static @Nullable Integer search(Line line, int limitHz, Trial trial) throws IOException {
    Integer fastest = null;
    for (int clockHz : CLOCKS_HZ) {
      if (clockHz > limitHz) {
        break;
      }
      line.setClock(clockHz);
      if (!trial.passes(ReadBack.inAboutASecondAt(clockHz))) {
        break;
      }
      fastest = clockHz;
    }
    line.setClock(Line.SLOW_CLOCK_HZ);
    return fastest;
  }
}
