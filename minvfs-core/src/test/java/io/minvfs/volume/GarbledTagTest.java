package io.minvfs.volume;

import static io.minvfs.volume.Rig.assertFails;
import static io.minvfs.volume.Rig.bytes;
import static org.assertj.core.api.Assertions.assertThat;

import io.minvfs.Layout;
import io.minvfs.engine.Engine;
import io.minvfs.error.Errno;
import io.minvfs.hal.NandGeometry;
import io.minvfs.tree.Inode;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A page whose tag names no owner can only be moved after a search of all the metadata. */
class GarbledTagTest {
  private static final int PAGE = 2048;
  private static final int PER_BLOCK = 64;
  private static final int TABLE_PAGES = 6 * PER_BLOCK;

  /** The simulator picks the byte of the tag to garble by the place of the page in its block. */
  private static final int GARBLES_THE_OWNER = 10;

  @ParameterizedTest
  @CsvSource({"512, 1", "32, 1", "32, 3"})
  void noWriteWaitsForTheSearch(int nvramKib, int blocksWithOne) throws IOException {
    NandGeometry nand = new NandGeometry(PAGE, PER_BLOCK, 256);
    Rig rig = new Rig(Layout.COMPACT, nvramKib << 10, nand);
    for (int n = 0; n < 10_000; n++) {
      rig.write("/empty" + n, 0, new byte[0]);
    }
    byte[] table = bytes(1, TABLE_PAGES * PAGE);
    rig.write("/table", 0, table);
    long size = rig.usable();
    rig.fill("/busy", size);
    int[] pages = pagesOf(rig, "/table");
    List<Integer> spoiled =
        IntStream.range(0, TABLE_PAGES - 1)
            .filter(index -> pages[index] % PER_BLOCK == GARBLES_THE_OWNER)
            .limit(blocksWithOne)
            .boxed()
            .toList();
    Map<Integer, Integer> erasesBefore = new HashMap<>();
    for (int index : spoiled) {
      int block = pages[index] / PER_BLOCK;
      rig.sim.faults().corruptSilently(pages[index]);
      erasesBefore.put(block, rig.sim.faults().eraseCount(block));
    }
    try (OpenFile file = rig.open("/table", Rig.SYNCED)) {
      for (int index = 0; index < TABLE_PAGES; index++) {
        if (pages[index] % PER_BLOCK > GARBLES_THE_OWNER + 2) {
          file.punchHole((long) index * PAGE, PAGE);
        }
      }
    }
    rig.fill("/rest", rig.usable());
    rig.remount();

    Random random = new Random(1);
    try (OpenFile file = rig.open("/busy", Rig.SYNCED)) {
      for (int n = 0; n < 8000; n++) {
        ByteBuffer page = ByteBuffer.wrap(bytes(n, PAGE));
        long at = random.nextLong(size / PAGE) * PAGE;
        assertThat(rig.costOf(() -> file.write(at, page)).deviceMillis()).isLessThanOrEqualTo(100);
      }
    }

    assertThat(erasesBefore).hasSize(blocksWithOne);
    for (Map.Entry<Integer, Integer> block : erasesBefore.entrySet()) {
      assertThat(rig.sim.faults().eraseCount(block.getKey()))
          .as("the block is in use again")
          .isGreaterThan(block.getValue());
    }
    for (int index : spoiled) {
      assertFails(Errno.EIO, () -> rig.read("/table", (long) index * PAGE, PAGE));
      assertThat(rig.read("/table", (index + 1L) * PAGE, PAGE))
          .isEqualTo(Arrays.copyOfRange(table, (index + 1) * PAGE, (index + 2) * PAGE));
    }
    assertThat(rig.volume.check(false)).isEmpty();
  }

  @Test
  void aNewVolumeWhoseOnlyPageIsGarbledTakesAWriteAtOnce() throws IOException {
    Rig rig = new Rig(Layout.COMPACT, 32 << 10, Rig.W25N01GV);
    rig.volume.close();
    assertThat(rig.sim.cost().nandPrograms()).isOne();
    rig.sim.faults().corruptSilently(0);
    rig.mount();
    assertThat(rig.costOf(() -> rig.write("/first", 0, bytes(1, 2 * PAGE))).deviceMillis())
        .isLessThanOrEqualTo(60);
  }

  private static int[] pagesOf(Rig rig, String path) throws IOException {
    Engine engine = rig.openEngine();
    Inode file = engine.tree.inode((int) rig.volume.stat(path, true).inode());
    int[] pages = new int[TABLE_PAGES];
    for (int index = 0; index < pages.length; index++) {
      pages[index] = engine.data.map().runAt(file, index).page();
    }
    return pages;
  }
}
