package io.minvfs.volume;

import static io.minvfs.volume.Rig.bytes;
import static org.assertj.core.api.Assertions.assertThat;

import io.minvfs.Layout;
import io.minvfs.check.Fsck;
import io.minvfs.data.write.Patch;
import io.minvfs.engine.Engine;
import io.minvfs.hal.NandGeometry;
import io.minvfs.heap.Kind;
import io.minvfs.heap.NvramRecord;
import io.minvfs.sim.Cost;
import io.minvfs.sim.Simulator;
import io.minvfs.sim.Timing;
import io.minvfs.tree.Inode;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A log's unfinished page lies in one record, where the NVRAM has room for that. */
class WidePatchTest {
  private static final int PAGE = 2048;
  private static final int WIDE_BYTES = PAGE + 28;
  private static final int LINE = 100;
  private static final NandGeometry NAND = new NandGeometry(PAGE, 32, 96);
  private static final PinnedImage VERSION_3 = new PinnedImage("version-3/log", 32 << 10, NAND);
  private static final byte[] LOG = bytes(1, 3500);

  private static Rig withLog(Simulator chips) throws IOException {
    Rig rig = new Rig(chips);
    rig.format(Layout.COMPACT);
    try (OpenFile file = rig.open("/log", Rig.SYNCED)) {
      for (int at = 0; at < LOG.length; at += LINE) {
        file.append(ByteBuffer.wrap(LOG, at, Math.min(LINE, LOG.length - at)));
      }
    }
    return rig;
  }

  private static Rig withLog() throws IOException {
    return withLog(Simulator.inMemory(VERSION_3.nvramBytes(), NAND, Timing.SPI));
  }

  @Test
  void aLogsSecondPageIsOneRecord() throws IOException {
    assertThat(withLog().volume.space().nvramLent()).isEqualTo(WIDE_BYTES);
  }

  @Test
  void soItIsWhenTheMetadataHasOverflowed() throws IOException {
    Rig rig = new Rig(Layout.COMPACT, 128 << 10, Rig.W25N01GV);
    for (int n = 0; n < 2000; n++) {
      rig.write("/empty" + n, 0, new byte[0]);
    }
    rig.write("/log", 0, bytes(1, PAGE));
    rig.write("/log", PAGE, bytes(2, LINE));
    assertThat(rig.volume.space().overflowBytes()).isPositive();
    assertThat(rig.volume.space().nvramLent()).isEqualTo(WIDE_BYTES);
    rig.assertClean();
  }

  @Test
  void slowLogsTakeNoMoreThanHalfOfTheBufferInThatWay() throws IOException {
    Rig rig = new Rig(Layout.COMPACT, 512 << 10, Rig.W25N01GV);
    Cost cost =
        rig.costOf(
            () -> {
              for (int log = 0; log < 600; log++) {
                rig.write("/" + log, 0, bytes(log, PAGE));
                rig.write("/" + log, PAGE, bytes(log, LINE));
              }
            });
    assertThat(cost.nandPrograms()).as("the full pages alone").isEqualTo(600);
  }

  @ParameterizedTest
  @ValueSource(ints = {256, 512, 2048, 4096, 8192})
  void itCanBeOverwrittenCutAndPunchedLikeAnyPatch(int page) throws IOException {
    NandGeometry nand = new NandGeometry(page, 16, 128);
    Rig rig = new Rig(Layout.COMPACT, 128 << 10, nand);
    Random random = new Random(page);
    byte[] model = new byte[0];
    for (int step = 0; step < 1500; step++) {
      int size = model.length;
      int nearEnd = Math.max(0, size - random.nextInt(page));
      byte[] data = bytes(step, 1 + random.nextInt(page / 3));
      try (OpenFile file = rig.open("/log", Rig.SYNCED)) {
        int choice = random.nextInt(12);
        if (choice == 0) {
          model = Arrays.copyOf(model, nearEnd + random.nextInt(page / 2));
          file.truncate(model.length);
        } else if (choice == 1) {
          Arrays.fill(model, nearEnd, Math.min(size, nearEnd + data.length), (byte) 0);
          file.punchHole(nearEnd, data.length);
        } else {
          int at = choice == 2 ? nearEnd : choice == 3 ? size + random.nextInt(page) : size;
          model = Arrays.copyOf(model, Math.max(size, at + data.length));
          System.arraycopy(data, 0, model, at, data.length);
          file.write(at, ByteBuffer.wrap(data));
        }
      }
      if (step % 50 == 0) {
        rig.cutAndMount();
        rig.assertClean();
      }
      int from = Math.max(0, model.length - 2 * page);
      assertThat(rig.read("/log", from, model.length - from))
          .as("step %d", step)
          .isEqualTo(Arrays.copyOfRange(model, from, model.length));
    }
    assertThat(rig.read("/log")).isEqualTo(model);
  }

  @Test
  void aFlippedBitAnywhereInItIsCorrected() throws IOException {
    Rig written = withLog();
    written.volume.close();
    NvramRecord record = patchOf(written.openEngine()).record();
    for (int bit = 0; bit < record.length() * Byte.SIZE; bit += 37) {
      Rig rig = new Rig(written.sim.copy());
      byte[] flipped = {(byte) (record.bytes()[bit / Byte.SIZE] ^ (1 << (bit % Byte.SIZE)))};
      rig.sim.nvram().write(record.address() + bit / Byte.SIZE, flipped, 0, 1);
      rig.mount();
      assertThat(rig.read("/log")).as("bit %d", bit).isEqualTo(LOG);
      assertThat(rig.volume.correctedBits()).isOne();
    }
  }

  @Test
  void anotherPatchInItsPageIsFoundAndRepaired() throws IOException {
    Rig rig = withLog();
    rig.volume.close();
    Engine engine = rig.openEngine();
    Patch wide = patchOf(engine);
    NvramRecord intruder = engine.data.buffer().tree().add(wide.firstKey(), Kind.PATCH, 28);
    intruder.set(NvramRecord.LENGTH, 28);
    engine.tree.inode(wide.inode()).add(Inode.PATCHES, 1);
    engine.store.commit();
    rig.mount();
    assertThat(rig.volume.check(false)).anyMatch(problem -> problem.contains("is malformed"));

    rig.volume.close();
    Fsck.repair(rig.sim.nvram(), rig.sim.nand(), true);
    rig.mount();
    rig.assertClean();
  }

  @Test
  void aVersion3VolumeWithOneOpensWholeAndGoesOn(@TempDir Path pinned, @TempDir Path fresh)
      throws IOException {
    try (Simulator chips = Simulator.inImage(fresh, VERSION_3.nvramBytes(), NAND, Timing.SPI)) {
      withLog(chips);
    }
    PinnedImage.saveIfAsked(fresh, "log");
    Rig rig = new Rig(VERSION_3.load(pinned));
    rig.mount();
    assertThat(rig.volume.space().nvramLent()).isEqualTo(WIDE_BYTES);
    rig.write("/log", LOG.length, LOG);
    assertThat(rig.read("/log")).startsWith(LOG).endsWith(LOG).hasSize(2 * LOG.length);
    rig.assertClean();
  }

  private static Patch patchOf(Engine engine) throws IOException {
    return engine.data.buffer().view(engine.data.buffer().tree().ceiling(0));
  }
}
