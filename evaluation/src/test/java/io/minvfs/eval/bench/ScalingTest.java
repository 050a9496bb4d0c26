package io.minvfs.eval.bench;

import static org.assertj.core.api.Assertions.assertThat;

import io.minvfs.Layout;
import io.minvfs.MountOptions;
import io.minvfs.check.Fsck;
import io.minvfs.eval.workload.Payload;
import io.minvfs.eval.workload.Target;
import io.minvfs.hal.NandGeometry;
import io.minvfs.model.SpaceModel;
import io.minvfs.sim.Simulator;
import io.minvfs.sim.Timing;
import io.minvfs.volume.Volume;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Clock;
import java.util.LinkedHashMap;
import java.util.Locale;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * An operation costs about the same device work in a directory, or a file, ten times larger. Each
 * kind is measured just after a mount, so that a walk cannot hide in a warm cache.
 *
 * <p>The profile {@code full-scale} runs this with 100,000 files, 250,000 in overflow and 4 GiB, on
 * image files and in a heap of 64 MiB.
 */
final class ScalingTest {
  private static final boolean FULL_SCALE = Boolean.getBoolean("minvfs.fullScale");
  private static final int FILES = FULL_SCALE ? 100_000 : 30_000;
  private static final long FILE_BYTES = FULL_SCALE ? 4L << 30 : 80L << 20;
  private static final int PER_MOUNT = 20;

  /** One checkpoint costs as much as many operations, so a mean over few of them is luck. */
  private static final int SAMPLES = 10 * PER_MOUNT;

  private static final double MOST_GROWTH = 1.5;

  @TempDir Path images;

  private final byte[] data = new byte[64 << 10];
  private final Random random = new Random(1);
  private long writes;

  private interface Operation {
    void apply(Target target, int sample) throws IOException;
  }

  @Test
  void inALargeDirectory() throws IOException {
    try (Simulator chips = newChips(FILES * 160, 16 << 20)) {
      try (Target target = mount(chips)) {
        target.mkdir("/d");
      }
      compare(
          directoryCosts(chips, 0, FILES / 10),
          directoryCosts(chips, FILES / 10, FILES),
          MOST_GROWTH);
    }
  }

  @Test
  void amongFilesWhoseMetadataHasOverflowed() throws IOException {
    int files = FULL_SCALE ? 250_000 : 40_000;
    try (Simulator chips = newChips(32 << 10, 966L << 20)) {
      try (Target target = mount(chips)) {
        target.mkdir("/d");
      }
      Map<String, Double> few = directoryCosts(chips, 0, files / 10);
      compare(few, directoryCosts(chips, files / 10, files), 2);
      assertThat(Fsck.check(chips.nvram(), chips.nand(), true).problems()).isEmpty();
    }
  }

  @Test
  void inALargeFile() throws IOException {
    try (Simulator chips = newChips(4 << 20, FILE_BYTES + FILE_BYTES / 8)) {
      compare(fileCosts(chips, FILE_BYTES / 10), fileCosts(chips, FILE_BYTES), MOST_GROWTH);
    }
  }

  private Map<String, Double> directoryCosts(Simulator chips, int had, int files)
      throws IOException {
    try (Target target = mount(chips)) {
      for (int n = had; n < files; n++) {
        target.open("/d/f" + n, /* create= */ true).close();
      }
    }
    int stride = files / SAMPLES;
    Map<String, Operation> kinds = new LinkedHashMap<>();
    kinds.put("stat", (fs, n) -> fs.size("/d/f" + n * stride));
    kinds.put("rename", (fs, n) -> fs.rename("/d/f" + n * stride, "/d/g" + n));
    kinds.put("unlink", (fs, n) -> fs.unlink("/d/g" + n));
    kinds.put("create", (fs, n) -> fs.open("/d/f" + n * stride, /* create= */ true).close());
    return costs(chips, kinds);
  }

  private Map<String, Double> fileCosts(Simulator chips, long size) throws IOException {
    try (Target target = mount(chips);
        Target.File file = target.open("/big", /* create= */ true)) {
      // Both sizes end on a page boundary, so that the same appends complete the same pages.
      long start = target.size("/big") / data.length * data.length;
      for (long at = start; at < size; at += data.length) {
        file.write(at, data, data.length);
      }
    }
    Map<String, Operation> kinds = new LinkedHashMap<>();
    kinds.put("read 4 KiB", (fs, n) -> read(fs, randomPage(size)));
    kinds.put("overwrite 4 KiB", (fs, n) -> write(fs, randomPage(size), 4_096));
    kinds.put("overwrite 64 B", (fs, n) -> write(fs, randomPage(size), 64));
    kinds.put("append 4 KiB", (fs, n) -> write(fs, fs.size("/big"), 4_096));
    kinds.put("append 64 B", (fs, n) -> write(fs, fs.size("/big"), 64));
    return costs(chips, kinds);
  }

  private long randomPage(long size) {
    return random.nextLong(size / 4_096 - 1) * 4_096;
  }

  private void read(Target target, long position) throws IOException {
    try (Target.File file = target.open("/big", /* create= */ false)) {
      assertThat(file.read(position, data, 4_096)).isEqualTo(4_096);
    }
  }

  private void write(Target target, long position, int length) throws IOException {
    try (Target.File file = target.open("/big", /* create= */ false)) {
      // Bytes that are there already would not be written, and zeros would be tried for a piece.
      file.write(position, Payload.RANDOM.bytes(++writes, length), length);
    }
  }

  /** Returns the mean modelled milliseconds of each kind of operation. */
  private static Map<String, Double> costs(Simulator chips, Map<String, Operation> kinds)
      throws IOException {
    Map<String, Double> costs = new LinkedHashMap<>();
    for (Map.Entry<String, Operation> kind : kinds.entrySet()) {
      for (int first = 0; first < SAMPLES / PER_MOUNT; first++) {
        try (Target target = mount(chips)) {
          double before = chips.cost().deviceMillis();
          for (int sample = first; sample < SAMPLES; sample += SAMPLES / PER_MOUNT) {
            kind.getValue().apply(target, sample);
          }
          costs.merge(kind.getKey(), (chips.cost().deviceMillis() - before) / SAMPLES, Double::sum);
        }
      }
    }
    return costs;
  }

  private static void compare(
      Map<String, Double> atATenth, Map<String, Double> atFullSize, double mostGrowth) {
    if (FULL_SCALE) {
      atATenth.forEach(
          (kind, small) ->
              System.out.printf(
                  Locale.ROOT, "| %s | %.3f | %.3f |%n", kind, small, atFullSize.get(kind)));
    }
    assertThat(atFullSize)
        .allSatisfy(
            (kind, large) ->
                assertThat(large).isPositive().isLessThan(mostGrowth * atATenth.get(kind)));
  }

  private Simulator newChips(int nvramBytes, long capacity) throws IOException {
    NandGeometry nand = SpaceModel.chipFor(2048, 64, capacity);
    Simulator chips =
        FULL_SCALE
            ? Simulator.inImage(images, nvramBytes, nand, Timing.SPI)
            : Simulator.inMemory(nvramBytes, nand, Timing.SPI);
    Volume.format(chips.nvram(), chips.nand(), Layout.COMPACT, new Random(1), Clock.systemUTC());
    return chips;
  }

  private static Target mount(Simulator chips) throws IOException {
    return new VolumeTarget(Volume.mount(chips.nvram(), chips.nand(), MountOptions.defaults()));
  }
}
