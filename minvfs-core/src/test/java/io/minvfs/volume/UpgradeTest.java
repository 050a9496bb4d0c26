package io.minvfs.volume;

import static io.minvfs.volume.Rig.assertFails;
import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;

import io.minvfs.MountOptions;
import io.minvfs.check.Fsck;
import io.minvfs.error.Errno;
import io.minvfs.hal.NandGeometry;
import io.minvfs.journal.Header;
import io.minvfs.journal.NvramPort;
import io.minvfs.model.SpaceModel;
import io.minvfs.sim.Cost;
import io.minvfs.sim.PowerCutException;
import io.minvfs.sim.Simulator;
import io.minvfs.sim.Tear;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Brings volumes that releases 1.0.0 and 2.0.0 wrote up to date, with a power cut at every point.
 *
 * <p>In {@code full} and {@code toy}, {@code /big} fills the NAND and was partly overwritten, so
 * that few blocks are free; {@code /dir/small} is in the write buffer; and symlinks fill the NVRAM.
 */
class UpgradeTest {
  private static final PinnedImage FULL =
      new PinnedImage("version-1/full", 12 << 10, new NandGeometry(512, 16, 512));
  private static final PinnedImage TOY =
      new PinnedImage("version-1/toy", 8 << 10, new NandGeometry(512, 8, 32));

  /** The second migration takes most of the first one's steps again, so only some are cut. */
  private static final int STRIDE = Integer.getInteger("minvfs.cutStride", 13);

  private static final int THREADS = 2;

  private interface Visit {
    void to(Rig rig) throws IOException;
  }

  @TempDir Path directory;

  @Test
  void aVolumeWithBothChipsFullMigratesWhole() throws IOException {
    Rig rig = new Rig(FULL.load(directory));
    Map<String, Object> before = readOnlyContents(rig.sim);
    assertThat(before).hasSizeGreaterThan(20);
    assertThat(rig.sim.steps()).as("writes of a read-only mount").isZero();

    rig.mount();

    assertThat(header(rig.sim).features()).isEqualTo(Header.ALL_FEATURES);
    assertThat(contents(rig)).isEqualTo(before);
    assertThat(rig.read("/dir/small")).isEqualTo("buffered in the NVRAM".getBytes(US_ASCII));
    byte[] big = new byte[(int) SpaceModel.capacity(rig.volume.geometry()) - 512];
    for (int page = 0; page < big.length / 512; page++) {
      big[page * 512] = (byte) (page / 16);
    }
    assertThat(Arrays.mismatch(rig.read("/big"), big)).isEqualTo(-1);
    rig.volume.unlink("/big");
    for (int number = 0; number < 300; number++) {
      rig.volume.mkdir("/past-the-old-ceiling-" + number, Access.DIRECTORY);
    }
    rig.assertClean();
  }

  /** Release 2.0.0 filled this NAND with fifteen files, and kept no block for an overflow. */
  @Test
  void aVolumeThatTheBudgetFindsOverdrawnOpensWholeAndDeletesItsWayBack() throws IOException {
    Rig rig =
        new Rig(
            new PinnedImage("version-2/full", 32 << 10, new NandGeometry(512, 16, 128))
                .load(directory));
    Map<String, Object> before = readOnlyContents(rig.sim);

    rig.mount();

    assertThat(header(rig.sim).features()).isEqualTo(Header.ALL_FEATURES);
    assertThat(contents(rig)).isEqualTo(before);
    assertThat(rig.volume.space().nandUsed()).isGreaterThan(rig.volume.space().nandTotal());
    assertThat(rig.volume.isReadOnly()).isFalse();
    assertFails(Errno.ENOSPC, () -> rig.write("/t/f0", 0, new byte[512]));
    try (OpenFile file = rig.open("/t/f14", Rig.CREATE)) {
      file.punchHole(700, 2000);
      file.truncate(60_000);
    }
    for (int n = 0; rig.usable() == 0; n++) {
      rig.volume.unlink("/t/f" + n);
    }
    rig.fill("/new", rig.usable());
    rig.assertClean();
  }

  @Test
  void aFullChipWithNoBlockToSpareStaysAtVersion1AndWritable() throws IOException {
    Rig rig = new Rig(TOY.load(directory));
    Map<String, Object> before = readOnlyContents(rig.sim);

    rig.mount();

    assertThat(header(rig.sim).version()).isEqualTo(1);
    assertThat(contents(rig)).isEqualTo(before);
    rig.volume.unlink("/big");
    rig.write("/new", 0, Rig.bytes(1, 5000));
    rig.remount();
    assertThat(rig.read("/new")).isEqualTo(Rig.bytes(1, 5000));
    rig.assertClean();
  }

  @Test
  void aMigrationWithBothChipsFullSurvivesEveryCut() throws IOException {
    int stride = Boolean.getBoolean("minvfs.exhaustive") ? 1 : STRIDE;
    assertThat(cutMigrationEverywhere(FULL.load(directory), stride)).isGreaterThan(1000 / stride);
  }

  @Test
  void aMigrationWithALogToReplayAndAnOrphanSurvivesCuts() throws IOException {
    assertThat(cutMigrationEverywhere(ReleasedFormatTest.VERSION_1_COMPACT.load(directory), STRIDE))
        .isGreaterThan(100);
  }

  @Test
  void aVersion2VolumeInOverflowSurvivesCutsAndSaysOnceThatItWasConverted() throws IOException {
    Rig rig = new Rig(ReleasedFormatTest.VERSION_2_COMPACT.load(directory));
    Simulator old = rig.sim.copy();
    rig.mount();
    rig.remount();
    assertThat(rig.volume.formatVersion()).isEqualTo(3);
    assertThat(rig.notices).singleElement().asString().contains("from format version 2 to 3");
    assertThat(cutMigrationEverywhere(old, STRIDE)).isGreaterThan(30);
  }

  @Test
  void aDamagedVersion2VolumeStillMountsAndIsConvertedAfterItsRepair() throws IOException {
    Rig rig = new Rig(ReleasedFormatTest.VERSION_2_COMPACT.load(directory));
    byte[] noise = Rig.bytes(1, 300);
    rig.sim.nvram().write(12 << 10, noise, 0, noise.length);
    rig.mount();
    assertThat(rig.volume.check(false)).isNotEmpty();
    assertThat(header(rig.sim).features()).isNotEqualTo(Header.ALL_FEATURES);
    rig.options = rig.options.withRepair(true);
    rig.remount();
    assertThat(header(rig.sim).features()).isEqualTo(Header.ALL_FEATURES);
    rig.assertClean();
  }

  @Test
  void aPaperVolumeIsRaisedBeforeItsFirstNewKindOfFileAtEveryCut() throws IOException {
    Simulator old = ReleasedFormatTest.VERSION_1_PAPER.load(directory);
    Rig used = new Rig(old);
    used.mount();
    used.write("/small", 0, new byte[1]);
    used.volume.close();
    assertThat(header(old).version()).as("after what version 1 could do").isEqualTo(1);
    Map<String, Object> before = readOnlyContents(old);
    Visit makeFifo =
        rig -> {
          rig.mount();
          rig.volume.create("/fifo", NewFile.of(FileType.FIFO, Access.FILE));
        };

    int cuts =
        cutEverywhere(
            old,
            1,
            makeFifo,
            rig -> {
              rig.mount();
              Map<String, Object> found = contents(rig);
              if (found.remove("/fifo") == null) {
                makeFifo.to(rig);
              }
              assertThat(found).isEqualTo(before);
              assertThat(header(rig.sim).version()).isEqualTo(2);
            });

    assertThat(cuts).isGreaterThan(2 * Header.BYTES);
    makeFifo.to(used);
    assertThat(used.notices).singleElement().asString().contains("from format version 1 to 2");
  }

  private int cutMigrationEverywhere(Simulator old, int stride) throws IOException {
    Map<String, Object> before = readOnlyContents(old);
    return cutEverywhere(
        old,
        stride,
        Rig::mount,
        rig -> {
          rig.mount();
          assertThat(header(rig.sim).features()).isEqualTo(Header.ALL_FEATURES);
          assertThat(contents(rig)).isEqualTo(before);
        });
  }

  /**
   * Cuts the work at every NVRAM byte, and in every program and erase with every tear. The volume
   * must be sound both before and after {@code recovery}. Returns the number of cuts.
   */
  private static int cutEverywhere(Simulator start, int stride, Visit work, Visit recovery) {
    return IntStream.range(0, THREADS)
        .parallel()
        .map(thread -> cutFrom(thread * stride, THREADS * stride, start, work, recovery))
        .sum();
  }

  private static int cutFrom(int first, int stride, Simulator start, Visit work, Visit recovery) {
    int cuts = 0;
    long changes = 0;
    for (int point = first; ; point += stride) {
      long changesBefore = changes;
      for (Tear tear : Tear.values()) {
        Rig rig = new Rig(start.copy());
        rig.sim.faults().tearAs(tear);
        rig.sim.cutPowerAfter(point);
        try {
          work.to(rig);
          return cuts;
        } catch (IOException e) {
          assertThat(e).hasRootCauseInstanceOf(PowerCutException.class);
        }
        cuts++;
        Cost cost = rig.sim.cost();
        rig.sim.restorePower();
        try {
          assertThat(Fsck.check(rig.sim.nvram(), rig.sim.nand(), false).problems()).isEmpty();
          recovery.to(rig);
          assertThat(rig.volume.check(false)).isEmpty();
          assertThat(rig.sim.violations()).isEmpty();
        } catch (IOException | RuntimeException | AssertionError e) {
          throw new AssertionError("after a cut at " + point + " with " + tear + ": " + e, e);
        }
        // The kind of tear matters only if this cut fell in a further program or erase.
        changes = cost.nandPrograms() + cost.nandErases();
        if (changes == changesBefore) {
          break;
        }
      }
    }
  }

  private static Header header(Simulator chips) throws IOException {
    return Header.read(new NvramPort(chips.nvram()));
  }

  private static Map<String, Object> readOnlyContents(Simulator chips) throws IOException {
    Rig rig = new Rig(chips);
    rig.options = MountOptions.defaults().withReadOnly(true);
    rig.mount();
    Map<String, Object> contents = contents(rig);
    rig.volume.close();
    return contents;
  }

  private static Map<String, Object> contents(Rig rig) throws IOException {
    Map<String, Object> contents = new TreeMap<>();
    collect(rig, "/", contents);
    return contents;
  }

  /** Takes every attribute, each symlink's target, and the start of each file. */
  private static void collect(Rig rig, String parent, Map<String, Object> into) throws IOException {
    for (DirectoryEntry entry : rig.volume.list(parent)) {
      String path = parent + entry.name();
      Stat stat = rig.volume.stat(path, false);
      Object held = "";
      switch (stat.type()) {
        case DIRECTORY -> collect(rig, path + "/", into);
        case SYMLINK -> held = rig.volume.readLink(path);
        case REGULAR ->
            held = Arrays.hashCode(rig.read(path, 0, (int) Math.min(stat.size(), 4096)));
        default -> {}
      }
      into.put(path, Map.entry(stat, held));
    }
  }
}
