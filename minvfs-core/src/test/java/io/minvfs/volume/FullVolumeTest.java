package io.minvfs.volume;

import static io.minvfs.volume.Rig.assertFails;
import static io.minvfs.volume.Rig.bytes;
import static org.assertj.core.api.Assertions.assertThat;

import io.minvfs.Layout;
import io.minvfs.error.Errno;
import io.minvfs.hal.NandGeometry;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class FullVolumeTest {
  @OnBothLayouts
  void aFullNandRefusesGrowthButTakesOverwritesAndDeletes(Layout layout) throws IOException {
    Rig rig = Rig.small(layout);
    Space empty = rig.volume.space();
    byte[] model = bytes(1, (int) empty.nandTotal());
    rig.write("/all", 0, model);
    assertFails(Errno.ENOSPC, "NAND", () -> rig.write("/all", model.length - 10, new byte[11]));
    Random random = new Random(1);
    for (int i = 0; i < 1500; i++) {
      int position = random.nextInt(model.length / 512) * 512;
      System.arraycopy(bytes(i, 512), 0, model, position, 512);
      rig.write("/all", position, bytes(i, 512));
    }
    assertThat(rig.read("/all")).isEqualTo(model);
    rig.assertClean();
    rig.volume.unlink("/all");
    assertThat(rig.volume.space()).isEqualTo(empty);
  }

  @OnBothLayouts
  void aSizeHintFailsAtTheStartOrNotAtAll(Layout layout) throws IOException {
    Rig rig = Rig.small(layout);
    int total = (int) rig.volume.space().nandTotal();
    try (OpenFile file = rig.open("/hinted", Rig.CREATE)) {
      assertFails(Errno.ENOSPC, "NAND", () -> file.reserve(total + 1L));
      file.reserve(total - 512L);
      rig.write("/other", 0, new byte[512]);
      assertFails(Errno.ENOSPC, "NAND", () -> rig.write("/other", 512, new byte[1]));
      fillWithDirectories(rig);
      file.write(0, ByteBuffer.wrap(bytes(1, total - 512)));
    }
    assertThat(rig.read("/hinted")).isEqualTo(bytes(1, total - 512));
    rig.assertClean();
  }

  @OnBothLayouts
  void aFullNvramCanStillReplaceTruncateAndDelete(Layout layout) throws IOException {
    Rig rig = Rig.small(layout);
    rig.write("/old", 0, bytes(1, 50_000));
    rig.write("/new", 0, bytes(2, 50_000));
    fillWithDirectories(rig);
    try (OpenFile file = rig.open("/new", Rig.CREATE)) {
      file.truncate(49_999);
    }
    rig.volume.rename("/new", "/old", true);
    assertThat(rig.read("/old")).isEqualTo(bytes(2, 50_000 - 1));
    rig.volume.mkdir("/again", Access.DIRECTORY);
    rig.assertClean();
  }

  @Test
  void randomOverwritesOutgrowTheNvramAndAreNeverRefused() throws IOException {
    Rig rig = new Rig(Layout.COMPACT, 12 << 10, new NandGeometry(512, 32, 200));
    List<byte[]> model = new ArrayList<>();
    for (int f = 0; f < 4; f++) {
      model.add(bytes(f, 600_000));
      rig.put("/" + f, model.get(f));
    }
    Random random = new Random(1);
    for (int i = 0; i < 5000; i++) {
      int f = random.nextInt(4);
      int position = random.nextInt(599_000);
      byte[] piece = bytes(i, 1 + random.nextInt(500));
      rig.write("/" + f, position, piece);
      System.arraycopy(piece, 0, model.get(f), position, piece.length);
    }
    assertThat(rig.volume.space().overflowBytes()).isPositive();
    rig.remount();
    for (int f = 0; f < 4; f++) {
      assertThat(rig.read("/" + f)).isEqualTo(model.get(f));
    }
    rig.volume.unlink("/0");
    rig.put("/0", model.get(0));
    rig.assertClean();
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void overwritesThatSplitAMapAreNotRefusedOnceMetadataHasTakenTheRest(boolean ceiling)
      throws IOException {
    Rig rig = new Rig(Layout.COMPACT, 64 << 10, ceiling ? Rig.TOO_SMALL_TO_OVERFLOW : Rig.SMALL);
    try (OpenFile file = rig.open("/hinted", Rig.CREATE)) {
      file.write(0, ByteBuffer.allocate(300 * 512));
      file.force();
      file.reserve(320 * 512);
      fillWithDirectories(rig);
      for (int page = 0; page < 320; page += 2) {
        file.write(page * 512L, ByteBuffer.wrap(bytes(page, 512)));
        file.force();
      }
    }
    assertThat(rig.read("/hinted", 318 * 512, 512)).isEqualTo(bytes(318, 512));
    rig.assertClean();
  }

  @Test
  void aWritePastItsHintHearsOfAFullNvramAtTheWriteToo() throws IOException {
    Rig rig = Rig.small(Layout.PAPER);
    try (OpenFile file = rig.open("/hinted", Rig.CREATE)) {
      file.reserve(16 * 512);
      fillWithDirectories(rig);
      assertFails(Errno.ENOSPC, "NVRAM", () -> file.write(0, ByteBuffer.allocate(40 * 512)));
      file.force();
    }
    rig.assertClean();
  }

  @OnBothLayouts
  void anUnsyncedWriteCanBeForcedAfterAnotherFileHasFilledTheNvram(Layout layout)
      throws IOException {
    for (String how : List.of("scattered writes", "one long write", "hints")) {
      Rig rig = new Rig(layout, 20 << 10, new NandGeometry(256, 32, 400));
      byte[] unsynced = bytes(1, 8000);
      rig.write("/patient", 0, new byte[16_000]);
      try (OpenFile patient = rig.open("/patient", Rig.CREATE);
          OpenFile greedy = rig.open("/greedy", Rig.SYNCED)) {
        patient.write(16_000, ByteBuffer.wrap(unsynced));
        assertFails(Errno.ENOSPC, "No space", () -> fill(greedy, how));
        patient.force();
      }
      assertThat(rig.read("/patient", 16_000, 8000)).as(how).isEqualTo(unsynced);
    }
  }

  private static void fill(OpenFile file, String how) throws IOException {
    for (long step = 1; step < 100_000; step++) {
      switch (how) {
        case "scattered writes" -> file.write(step * 7919 % 20_000 * 256, ByteBuffer.allocate(256));
        case "hints" -> file.reserve(step * 4096);
        default -> file.write(file.size(), ByteBuffer.allocate(2_500_000));
      }
    }
  }

  /** The first File_Offset may be cut from a hole whose remainder no longer counts as room. */
  @Test
  void aHintHoldsHoweverTheFreeNvramIsSplit() throws IOException {
    for (int nameLength = 150; nameLength < 250; nameLength += 12) {
      Rig rig = new Rig(Layout.COMPACT, 12 << 10, Rig.TOO_SMALL_TO_OVERFLOW);
      String longName = "/" + "x".repeat(nameLength);
      rig.volume.symlink("x".repeat(44), "/small-hole", Access.FILE);
      try (OpenFile file = rig.open("/hinted", Rig.CREATE)) {
        file.write(0, ByteBuffer.allocate(512));
        file.force();
        file.reserve(40 * 512);
        rig.volume.unlink("/small-hole");
        assertFails(
            Errno.ENOSPC,
            "NVRAM",
            () -> {
              for (int i = 0; i < 10_000; i++) {
                rig.volume.link("/hinted", longName + i);
              }
            });
        file.write(512, ByteBuffer.allocate(39 * 512));
      }
      rig.assertClean();
    }
  }

  @Test
  void underACeilingTheWriteBufferMakesWayForMetadata() throws IOException {
    Rig rig = new Rig(Layout.COMPACT, 64 << 10, Rig.TOO_SMALL_TO_OVERFLOW);
    for (int i = 0; i < 90; i++) {
      rig.write("/small" + i, 0, bytes(i, 400));
    }
    assertThat(rig.sim.cost().nandPrograms()).as("only format's label").isEqualTo(1);
    assertThat(rig.volume.space().nvramLent()).isGreaterThan(36_000);
    fillWithDirectories(rig);
    assertThat(rig.volume.space().nvramLent()).isZero();
    for (int i = 0; i < 90; i++) {
      assertThat(rig.read("/small" + i)).isEqualTo(bytes(i, 400));
    }
    rig.assertClean();
  }

  @Test
  void underACeilingGapsTooSmallForAPatchRefuseNoWrite() throws IOException {
    Rig rig = new Rig(Layout.COMPACT, 64 << 10, new NandGeometry(2048, 64, 10));
    int files = 0;
    for (; rig.volume.space().freeFiles() > 4; files++) {
      rig.write("/" + files, 0, new byte[0]);
    }
    for (int file = 0; file < files; file++) {
      if (file % 4 < 2) {
        rig.volume.unlink("/" + file);
      }
    }
    byte[] log = bytes(1, 30_000);
    try (OpenFile file = rig.open("/log", Rig.SYNCED)) {
      for (int at = 0; at < log.length; at += 1500) {
        file.append(ByteBuffer.wrap(log, at, 1500));
      }
    }
    assertThat(rig.read("/log")).isEqualTo(log);
  }

  @ParameterizedTest
  @CsvSource({"4, 16", "4, 100", "16, 24", "64, 8", "128, 16"})
  void theSmallestChipsThatEarlierReleasesTookStillFormat(int pagesPerBlock, int blocks)
      throws IOException {
    Rig rig = new Rig(Layout.COMPACT, 4096, new NandGeometry(256, pagesPerBlock, blocks));
    rig.assertClean();
  }

  @Test
  void a32KibFramServesThirtySongsThroughManyRewrites() throws IOException {
    Rig rig = new Rig(Layout.COMPACT, 32 << 10, Rig.W25N01GV);
    assertThat(rig.volume.space().nandTotal()).isGreaterThan((long) (0.94 * (128 << 20)));
    byte[] songs = bytes(1, (4 << 20) + 400);
    int[] versions = new int[30];
    Random random = new Random(1);
    for (int round = 0; round < 330; round++) {
      int song = round < 30 ? round : random.nextInt(30);
      if (round >= 30) {
        rig.volume.unlink("/song" + song);
      }
      versions[song] = round;
      try (OpenFile file = rig.open("/song" + song, Rig.CREATE)) {
        file.write(0, ByteBuffer.wrap(songs, round, 4 << 20));
      }
      if (round % 7 == 0) {
        rig.cutAndMount();
      }
    }
    for (int song = 0; song < 30; song++) {
      ByteBuffer expected = ByteBuffer.wrap(songs, versions[song], 4 << 20);
      assertThat(ByteBuffer.wrap(rig.read("/song" + song)).mismatch(expected)).isEqualTo(-1);
    }
    assertThat(rig.volume.usage().nvram().fileOffsets()).isLessThan(7000);
    rig.assertClean();
  }

  private static void fillWithDirectories(Rig rig) {
    assertFails(
        Errno.ENOSPC,
        rig.volume.layout() == Layout.PAPER ? "NVRAM" : "full",
        () -> {
          for (int i = 0; i < 10_000; i++) {
            rig.volume.mkdir("/d" + i, Access.DIRECTORY);
          }
        });
  }
}
