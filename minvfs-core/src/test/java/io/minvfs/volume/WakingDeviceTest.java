package io.minvfs.volume;

import static io.minvfs.volume.Rig.bytes;
import static org.assertj.core.api.Assertions.assertThat;

import io.minvfs.Layout;
import io.minvfs.hal.NandGeometry;
import io.minvfs.sim.Cost;
import java.io.IOException;
import java.util.Arrays;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A device that mounts, stores one sample and unmounts. Nothing in RAM outlasts a sample. */
class WakingDeviceTest {
  private static final int PAGE = 2048;
  private static final int SAMPLE = 200;
  private static final int WAKES = 3000;

  private static Rig rig(int nvramKib, int nandMib) throws IOException {
    return new Rig(Layout.COMPACT, nvramKib << 10, new NandGeometry(PAGE, 64, nandMib * 8));
  }

  /**
   * With 8 KiB, a small NAND's metadata is at the brink of the NVRAM, and a large one's past it.
   */
  @ParameterizedTest
  @CsvSource({
    "512, 128, true, 0.25",
    "32, 128, true, 1",
    "8, 128, true, 1.35",
    "8, 4, true, 1.35",
    "8, 24, true, 1.35",
    "512, 128, false, 1",
    "32, 128, false, 1",
    "8, 128, false, 1.1"
  })
  void aLogCostsLittleMoreThanItsPages(
      int nvramKib, int nandMib, boolean isText, double programsAPage) throws IOException {
    Rig rig = rig(nvramKib, nandMib);
    byte[] log = isText ? Text.of(1, WAKES * SAMPLE) : bytes(1, WAKES * SAMPLE);
    Cost cost =
        rig.costOf(
            () -> {
              for (int at = 0; at < log.length; at += SAMPLE) {
                rig.write("/log", at, Arrays.copyOfRange(log, at, at + SAMPLE));
                rig.remount();
              }
            });
    assertThat(cost.nandPrograms() / ((double) log.length / PAGE))
        .isLessThanOrEqualTo(programsAPage);
    assertThat(rig.read("/log")).isEqualTo(log);
  }

  @ParameterizedTest
  @CsvSource({"512, 0.7", "32, 3.5"})
  void aFileForEachSampleDoesNotMoveASheetEachTime(int nvramKib, double programsAWake)
      throws IOException {
    Rig rig = rig(nvramKib, 128);
    Cost cost =
        rig.costOf(
            () -> {
              for (int wake = 0; wake < WAKES; wake++) {
                rig.write("/sample" + wake, 0, bytes(wake, SAMPLE));
                rig.remount();
              }
            });
    assertThat(cost.nandPrograms() / (double) WAKES).isLessThanOrEqualTo(programsAWake);
    assertThat(rig.volume.space().overflowBytes()).isPositive();
    rig.assertClean();
  }
}
