package io.minvfs.volume;

import static io.minvfs.volume.Rig.bytes;
import static org.assertj.core.api.Assertions.assertThat;

import io.minvfs.Layout;
import io.minvfs.hal.NandGeometry;
import io.minvfs.sim.Simulator;
import io.minvfs.sim.Timing;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.io.TempDir;

/**
 * A volume written by a release opens, whole, in every later one. The images under {@code
 * version-1} were written by {@link #populate} and cut off in mid-mount, with records in the log
 * and an orphan waiting. Never replace them. For a new format, add images by running this class
 * with {@code -Dminvfs.saveImagesTo=DIRECTORY}.
 */
class ReleasedFormatTest {
  private static final int NVRAM_BYTES = 16 << 10;
  private static final NandGeometry CHIP = new NandGeometry(512, 8, 64);
  static final PinnedImage VERSION_1_COMPACT =
      new PinnedImage("version-1/compact", NVRAM_BYTES, CHIP);
  static final PinnedImage VERSION_1_PAPER = new PinnedImage("version-1/paper", NVRAM_BYTES, CHIP);
  private static final String LONG_NAME = "/dir/" + "\u00e9".repeat(100);
  private static final int SCATTERED_PAGES = 100;
  private static final long FAR = 5L << 30;

  @TempDir Path directory;

  @OnBothLayouts
  void aVersion1VolumeOpensWholeAndTakesWrites(Layout layout) throws IOException {
    (layout == Layout.PAPER ? VERSION_1_PAPER : VERSION_1_COMPACT).load(directory);
    assertWhole(layout);
  }

  @OnBothLayouts
  void aVolumeWrittenNowDoesToo(Layout layout) throws IOException {
    try (Simulator sim = openImages()) {
      populate(layout, new Rig(sim));
    }
    String destination = System.getProperty("minvfs.saveImagesTo");
    for (String image : destination == null ? List.<String>of() : PinnedImage.FILES) {
      Path saved = Path.of(destination, fileName(layout, image));
      try (OutputStream out = new GZIPOutputStream(Files.newOutputStream(saved))) {
        Files.copy(directory.resolve(image), out);
      }
    }
    assertWhole(layout);
  }

  private static void populate(Layout layout, Rig rig) throws IOException {
    rig.format(layout);
    rig.volume.mkdir("/dir", new Access(02750, 7, 8));
    rig.write("/dir/plain", 0, bytes(1, 3000));
    rig.volume.link("/dir/plain", LONG_NAME);
    rig.volume.setAttributes("/dir/plain", true, new AttributeChange(0640, 1, 2, -3L, 4L));
    rig.volume.symlink("dir/plain", "/link", Access.FILE);
    rig.write("/sparse", FAR, bytes(2, 600));
    for (int page = SCATTERED_PAGES - 1; page >= 0; page--) {
      rig.write("/scattered", 512L * page, Arrays.copyOf(bytes(page, 16), 512));
    }
    rig.write("/shortened", 0, bytes(3, 1024));
    try (OpenFile file = rig.open("/shortened", Rig.CREATE)) {
      file.truncate(700);
    }
    rig.remount();
    rig.write("/shortened", 10, new byte[20]);
    rig.write("/small", 0, bytes(4, 300));
    OpenFile orphan = rig.volume.createUnnamed(Access.FILE);
    orphan.write(0, ByteBuffer.allocate(2000));
    orphan.force();
  }

  private void assertWhole(Layout layout) throws IOException {
    try (Simulator sim = openImages()) {
      Rig rig = new Rig(sim);
      rig.mount();
      rig.assertClean();
      assertThat(rig.volume.layout()).isEqualTo(layout);
      assertThat(rig.volume.list("/"))
          .extracting(DirectoryEntry::name)
          .containsExactlyInAnyOrder("dir", "link", "sparse", "scattered", "shortened", "small");
      assertThat(rig.volume.stat("/dir", true))
          .extracting(Stat::mode, Stat::uid, Stat::gid)
          .containsExactly(02750, 7, 8);
      assertThat(rig.volume.stat(LONG_NAME, true))
          .extracting(
              Stat::mode, Stat::uid, Stat::gid, Stat::links, Stat::accessNanos, Stat::modifyNanos)
          .containsExactly(0640, 1, 2, 2, -3L, 4L);
      assertThat(rig.read("/link")).isEqualTo(bytes(1, 3000));
      assertThat(rig.read("/sparse", FAR, 600)).isEqualTo(bytes(2, 600));
      assertThat(rig.read("/small")).isEqualTo(bytes(4, 300));
      for (int page = 0; page < SCATTERED_PAGES; page++) {
        assertThat(rig.read("/scattered", 512L * page, 512))
            .isEqualTo(Arrays.copyOf(bytes(page, 16), 512));
      }
      rig.write("/shortened", 999, new byte[1]);
      byte[] shortened = Arrays.copyOf(bytes(3, 700), 1000);
      Arrays.fill(shortened, 10, 30, (byte) 0);
      assertThat(rig.read("/shortened")).isEqualTo(shortened);
      assertThat(rig.volume.space().files()).as("the orphan is gone").isEqualTo(8);
      rig.assertClean();
    }
  }

  private Simulator openImages() throws IOException {
    return Simulator.inImage(directory, NVRAM_BYTES, CHIP, Timing.SPI);
  }

  private static String fileName(Layout layout, String image) {
    return layout.name().toLowerCase(Locale.ROOT) + "-" + image + ".gz";
  }
}
