package io.minvfs.volume;

import static io.minvfs.volume.Rig.assertFails;
import static io.minvfs.volume.Rig.bytes;
import static org.assertj.core.api.Assertions.assertThat;

import io.minvfs.Layout;
import io.minvfs.error.Errno;
import io.minvfs.error.VolumeException;
import io.minvfs.hal.NandGeometry;
import io.minvfs.sim.Cost;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Random;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Ordinary uses whose metadata outgrows the NVRAM. Only the NAND may fill. */
class OverflowTest {
  private static final NandGeometry SIXTEEN_MIB = new NandGeometry(2048, 64, 128);

  @ParameterizedTest
  @ValueSource(ints = {8, 32, 512})
  @Tag("exhaustive")
  void smallFilesFillTheNandAndDeletingThemGivesItAllBack(int kibibytes) throws IOException {
    Rig rig = new Rig(Layout.COMPACT, kibibytes << 10, Rig.W25N01GV);
    Space empty = rig.volume.space();
    byte[] event = bytes(1, 3000);
    int files = 0;
    try {
      for (; ; files++) {
        if (files % 100 == 0) {
          rig.volume.mkdir("/day" + files / 100, Access.DIRECTORY);
        }
        rig.write(event(files), 0, event);
        if (files == 25_000) {
          assertQuickToStart(rig, files);
        }
      }
    } catch (VolumeException e) {
      assertThat(e).hasMessageContaining("NAND");
    }
    Space full = rig.volume.space();
    assertThat(files).isGreaterThan(25_000);
    assertThat(full.nandTotal() - full.nandUsed()).isLessThan(8192);
    assertThat(full.nvramUsed()).isLessThanOrEqualTo(full.nvramTotal());
    assertThat(full.overflowBytes()).isGreaterThan(2_000_000);
    assertThat(rig.read(event(12_345))).isEqualTo(event);
    assertThat(rig.volume.check(false)).isEmpty();

    deleteEverything(rig, "");
    assertThat(rig.volume.space()).isEqualTo(empty);
    try (OpenFile file = rig.open("/all", Rig.CREATE)) {
      ByteBuffer piece = ByteBuffer.allocate(128 << 10);
      for (long at = 0; at < empty.nandTotal(); at += piece.capacity()) {
        file.write(at, piece.clear());
      }
    }
    assertThat(rig.volume.check(false)).isEmpty();
    assertThat(rig.sim.violations()).isEmpty();
  }

  private static void assertQuickToStart(Rig rig, int files) throws IOException {
    Cost mount = rig.costOf(rig::cutAndMount);
    assertThat(mount.deviceMillis()).isLessThanOrEqualTo(5);
    assertThat(mount.nandReads() + mount.nandPrograms() + mount.nandErases()).isZero();
    for (int n = 0; n < files; n += 2477) {
      String path = event(n);
      rig.volume.close();
      Cost clean = rig.costOf(rig::mount);
      assertThat(clean.deviceMillis()).isLessThanOrEqualTo(0.5);
      assertThat(rig.costOf(() -> rig.volume.stat(path, true)).deviceMillis())
          .isLessThanOrEqualTo(10);
      rig.remount();
      Cost first = rig.costOf(() -> rig.write(path + ".new", 0, new byte[4096]));
      assertThat(clean.plus(first).deviceMillis()).isLessThanOrEqualTo(25);
    }
  }

  @Test
  void aSlowCopyFitsBesideManyTinyFiles() throws IOException {
    Rig rig = new Rig(Layout.COMPACT, 512 << 10, Rig.W25N01GV);
    for (int n = 0; n < 2200; n++) {
      rig.write("/tiny" + n, 0, bytes(n, 100));
    }
    byte[] copy = bytes(1, 600_000);
    try (OpenFile file = rig.open("/copy", Rig.SYNCED)) {
      for (int at = 0; at < copy.length; at += 100) {
        file.write(at, ByteBuffer.wrap(copy, at, 100));
      }
    }
    assertThat(rig.read("/copy")).isEqualTo(copy);
    rig.assertClean();
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 50})
  void noFilesAreFreeExactlyWhenACreateFails(int size) throws IOException {
    Rig rig = new Rig(Layout.COMPACT, 64 << 10, new NandGeometry(2048, 64, size == 0 ? 40 : 128));
    long promised = rig.volume.space().freeFiles();
    int[] made = {0};
    assertFails(
        Errno.ENOSPC,
        () -> {
          for (; ; made[0]++) {
            rig.write("/file" + made[0], 0, new byte[size]);
          }
        });
    assertThat(rig.volume.space().freeFiles()).isLessThan(10);
    assertFails(
        Errno.ENOSPC,
        () -> {
          for (int n = 0; n < 20; n++) {
            rig.volume.mkdir("/more" + n, Access.DIRECTORY);
          }
        });
    if (size == 0) {
      assertThat((long) made[0]).isBetween(promised, promised * 3 / 2);
    }
    rig.volume.unlink("/file7");
    rig.volume.unlink("/file8");
    rig.volume.mkdir("/file7", Access.DIRECTORY);
    rig.assertClean();
  }

  @ParameterizedTest
  @ValueSource(ints = {8, 32})
  void whatIsReportedFreeCanBeWritten(int kibibytes) throws IOException {
    Rig rig = new Rig(Layout.COMPACT, kibibytes << 10, SIXTEEN_MIB);
    for (int n = 0; n < 1000; n++) {
      rig.write("/small" + n, 0, new byte[700]);
    }
    Space space = rig.volume.space();
    try (OpenFile file = rig.open("/small0", Rig.CREATE)) {
      for (long at = 2048; at <= space.nandTotal() - space.nandUsed(); at += 2048) {
        file.write(at, ByteBuffer.allocate(2048));
      }
    }
    assertFails(Errno.ENOSPC, "NAND", () -> rig.write("/small1", 2048, new byte[34 << 10]));
    rig.assertClean();
  }

  @ParameterizedTest
  @ValueSource(ints = {8, 32})
  void randomOverwritesOfALargeFileAreNeverRefused(int kibibytes) throws IOException {
    Rig rig = new Rig(Layout.COMPACT, kibibytes << 10, Rig.W25N01GV);
    byte[] model = bytes(1, 16 << 20);
    rig.write("/table", 0, model);
    Random random = new Random(1);
    try (OpenFile file = rig.open("/table", Rig.SYNCED)) {
      for (int n = 0; n < 8000; n++) {
        int at = random.nextInt(model.length / 4096) * 4096;
        System.arraycopy(bytes(n, 4096), 0, model, at, 4096);
        Cost cost = rig.costOf(() -> file.write(at, ByteBuffer.wrap(model, at, 4096)));
        assertThat(cost.deviceMillis()).isLessThanOrEqualTo(60);
      }
    }
    rig.cutAndMount();
    assertThat(ByteBuffer.wrap(rig.read("/table")).mismatch(ByteBuffer.wrap(model))).isEqualTo(-1);
    rig.assertClean();
  }

  @Test
  void whileTheMetadataFitsItNeverTouchesTheNand() throws IOException {
    Rig rig = new Rig(Layout.COMPACT, 512 << 10, Rig.W25N01GV);
    Cost cost =
        rig.costOf(
            () -> {
              for (int n = 0; n < 4000; n++) {
                rig.write("/file" + n, 0, new byte[0]);
              }
              rig.remount();
            });
    assertThat(cost.nandReads() + cost.nandPrograms() + cost.nandErases()).isZero();
    assertThat(rig.volume.space().overflowBytes()).isZero();
  }

  @Test
  void metadataThatFitsAgainComesBackToTheNvram() throws IOException {
    Rig rig = new Rig(Layout.COMPACT, 32 << 10, SIXTEEN_MIB);
    for (int n = 0; n < 2000; n++) {
      rig.write("/file" + n, 0, new byte[0]);
    }
    for (int n = 50; n < 2000; n++) {
      rig.volume.unlink("/file" + n);
    }
    rig.remount();
    rig.idle();
    rig.remount();
    assertThat(rig.costOf(() -> rig.volume.list("/")).nandReads()).isZero();
    assertThat(rig.volume.space().overflowBytes()).isZero();
  }

  private static String event(int number) {
    return "/day" + number / 100 + "/event-" + (100_000 + number) + ".json";
  }

  private static void deleteEverything(Rig rig, String directory) throws IOException {
    for (DirectoryEntry entry : rig.volume.list(directory + "/")) {
      String path = directory + "/" + entry.name();
      if (rig.volume.stat(path, false).type() == FileType.DIRECTORY) {
        deleteEverything(rig, path);
        rig.volume.rmdir(path);
      } else {
        rig.volume.unlink(path);
      }
    }
  }
}
