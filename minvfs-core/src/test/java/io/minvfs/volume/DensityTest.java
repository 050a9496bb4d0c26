package io.minvfs.volume;

import static io.minvfs.volume.Rig.bytes;
import static org.assertj.core.api.Assertions.assertThat;

import io.minvfs.Layout;
import io.minvfs.sim.Cost;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What real data costs in NAND and in programs, on a W25N01GV. */
class DensityTest {
  private static final int PAGE = 2048;

  private static Rig rig(int nvramKib) throws IOException {
    return new Rig(Layout.COMPACT, nvramKib << 10, Rig.W25N01GV);
  }

  @ParameterizedTest
  @CsvSource({"512, 0.35, 3", "512, 1.35, 24", "32, 1, 1", "32, 1.35, 3", "8, 1.35, 1"})
  void durableLinesEndUpInAQuarterOfTheirSize(int nvramKib, double programsAPage, int logs)
      throws IOException {
    Rig rig = rig(nvramKib);
    byte[] text = Text.of(1, 3_000_000 / logs / 80 * 80);
    long usable = rig.usable();
    Cost cost =
        rig.costOf(
            () -> {
              for (int at = 0; at < text.length; at += 80) {
                for (int log = 0; log < logs; log++) {
                  try (OpenFile file = rig.open("/log" + log, Rig.SYNCED)) {
                    file.append(ByteBuffer.wrap(text, at, 80));
                  }
                }
              }
            });
    long bytes = (long) logs * text.length;
    assertThat(cost.nandPrograms() * PAGE / (double) bytes).isLessThanOrEqualTo(programsAPage);
    assertThat(usable - rig.usable()).isLessThan(bytes / 4 + logs * 32_768L);
    rig.cutAndMount();
    assertThat(rig.read("/log0")).isEqualTo(text);
    rig.assertClean();
  }

  @ParameterizedTest
  @ValueSource(ints = {1000, 4096, 10_240, 1 << 20})
  void textShrinksHoweverItIsCutIntoWrites(int piece) throws IOException {
    for (Set<OpenFlag> flags : List.of(Rig.CREATE, Rig.SYNCED)) {
      Rig rig = rig(32);
      byte[] text = Text.of(1, 320_000);
      long usable = rig.usable();
      try (OpenFile file = rig.open("/text", flags)) {
        for (int at = 0; at < text.length; at += piece) {
          file.append(ByteBuffer.wrap(text, at, Math.min(piece, text.length - at)));
        }
      }
      assertThat(usable - rig.usable()).isLessThan(text.length / 4);
      if (flags.equals(Rig.CREATE)) {
        assertThat(rig.sim.cost().nandPrograms() * PAGE).isLessThan(text.length / 4);
      }
      rig.remount();
      assertThat(rig.read("/text")).isEqualTo(text);
      assertThat(rig.volume.stat("/text", true).allocatedBytes())
          .isGreaterThanOrEqualTo(text.length);
      assertThat(rig.volume.usage().fileBytes()).isEqualTo(text.length);
    }
  }

  @ParameterizedTest
  @ValueSource(ints = {8, 512})
  void tinyFilesSharePagesAndDeletingSomeGivesTheirRoomBack(int nvramKib) throws IOException {
    Rig rig = rig(nvramKib);
    Space empty = rig.volume.space();
    int files = 20_000;
    for (int n = 0; n < files; n++) {
      rig.write("/event-" + n, 0, bytes(n, 60 + n * 7919 % 341));
    }
    long taken = empty.usable() - rig.usable();
    for (int n = 0; n < files; n += 2) {
      rig.volume.unlink("/event-" + n);
    }
    long left = empty.usable() - rig.usable();
    assertThat(taken).isLessThan(18_150_000);
    assertThat(taken - left).as("half of the data").isGreaterThan(2_000_000);
    rig.remount();
    for (int n = 1; n < files; n += 2) {
      assertThat(rig.read("/event-" + n)).isEqualTo(bytes(n, 60 + n * 7919 % 341));
      if (n == 1) {
        rig.assertClean();
      }
      rig.volume.unlink("/event-" + n);
    }
    assertThat(rig.volume.space()).isEqualTo(empty);
  }

  @Test
  void theEndsOfFilesSharePages() throws IOException {
    Rig rig = rig(512);
    int files = 0;
    for (byte[] event = bytes(1, 3000); rig.usable() >= 2 * PAGE; files++) {
      rig.write("/event-" + (100_000 + files) + ".json", 0, event);
    }
    assertThat(files).isGreaterThanOrEqualTo(32_000);
    assertThat(rig.volume.check(false)).isEmpty();
  }

  @Test
  void pagesThatAreWrittenBackCostTheirChanges() throws IOException {
    Rig rig = rig(512);
    byte[][] files = new byte[20][];
    for (int n = 0; n < files.length; n++) {
      files[n] = bytes(n, 160 << 10);
      rig.write("/rrd" + n, 0, files[n]);
    }
    Cost cost =
        rig.costOf(
            () -> {
              for (int update = 0; update < 60; update++) {
                for (int n = 0; n < files.length; n++) {
                  for (int page = 0; page < 40; page += 10) {
                    System.arraycopy(bytes(update, 24), 0, files[n], page * 4096 + 24 * update, 24);
                    rig.write(
                        "/rrd" + n,
                        page * 4096L,
                        Arrays.copyOfRange(files[n], page * 4096, (page + 1) * 4096));
                  }
                }
              }
            });
    assertThat(cost.nandPrograms()).isLessThanOrEqualTo(2000);
    rig.cutAndMount();
    assertThat(rig.read("/rrd7")).isEqualTo(files[7]);
  }

  @ParameterizedTest
  @ValueSource(ints = {8, 32, 512})
  void bytesThatAreWrittenOverThemselvesCostNoProgram(int nvramKib) throws IOException {
    for (byte[] same : List.of(bytes(1, 7000), Text.of(1, 7000))) {
      Rig rig = rig(nvramKib);
      rig.write("/same", 0, same);
      rig.remount();
      Cost cost =
          rig.costOf(
              () -> {
                for (int n = 0; n < 100; n++) {
                  rig.write("/same", 0, same);
                }
              });
      assertThat(cost.nandPrograms()).isZero();
    }
  }
}
