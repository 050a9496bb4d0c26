package io.minvfs.fuse;

import static org.assertj.core.api.Assertions.assertThat;

import io.minvfs.Layout;
import io.minvfs.MountOptions;
import io.minvfs.hal.NandGeometry;
import io.minvfs.linux.Errno;
import io.minvfs.sim.Simulator;
import io.minvfs.sim.Timing;
import io.minvfs.volume.Access;
import io.minvfs.volume.FileType;
import io.minvfs.volume.Inodes;
import io.minvfs.volume.NewFile;
import io.minvfs.volume.Stat;
import io.minvfs.volume.Volume;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What only other kernels than this one would ask, and what needs no kernel. */
final class ProtocolTest {
  @Test
  void aDirectoryReadLargerThanAReplyGetsAShorterOne() throws IOException {
    Simulator chips = Simulator.inMemory(512 << 10, new NandGeometry(2048, 64, 32), Timing.SPI);
    Volume.format(chips.nvram(), chips.nand(), Layout.COMPACT);
    try (Volume volume = Volume.mount(chips.nvram(), chips.nand(), MountOptions.defaults())) {
      for (int i = 0; i < 600; i++) {
        volume.create("%0250d".formatted(i), NewFile.of(FileType.REGULAR, Access.FILE));
      }
      DirectoryCalls calls = new DirectoryCalls(volume.inodes(), new Nodes(volume.inodes(), 0, 0));
      Reply reply = new Reply(ByteBuffer.allocate(Connection.MAX_DATA_BYTES + 16));
      reply.clear();
      calls.open(reply);
      ByteBuffer request = ByteBuffer.allocate(64).putLong(16, 1);
      request.putLong(40, reply.body().getLong()).putInt(56, 512 << 10);
      reply.clear();
      calls.read(new Request(request), reply);
      assertThat(reply.bodyLength()).isBetween(120 << 10, 128 << 10);
    }
  }

  @Test
  void onlyTheLastOfTheFilesThatTheKernelHasForgottenAreKept() throws IOException {
    Simulator chips = Simulator.inMemory(8 << 20, new NandGeometry(2048, 64, 128), Timing.SPI);
    Volume.format(chips.nvram(), chips.nand(), Layout.COMPACT);
    try (Volume volume = Volume.mount(chips.nvram(), chips.nand(), MountOptions.defaults())) {
      Inodes inodes = volume.inodes();
      Nodes nodes = new Nodes(inodes, 0, 0);
      Reply reply = new Reply(ByteBuffer.allocate(1024));
      List<Long> files = new ArrayList<>();
      for (int i = 0; i < Nodes.MOST_FORGOTTEN + 2; i++) {
        Stat stat = inodes.create(inodes.root(), "" + i, NewFile.of(FileType.REGULAR, Access.FILE));
        files.add(stat.inode());
        reply.clear();
        nodes.introduce(stat, reply);
        int mentionsForgotten = i == 0 ? 0 : 1;
        ByteBuffer forget = ByteBuffer.allocate(48).putInt(4, 2).putLong(16, stat.inode());
        nodes.forget(new Request(forget.putLong(40, mentionsForgotten)));
      }
      assertThat(files.stream().filter(file -> !nodes.isAlive(file))).containsExactly(files.get(1));
    }
  }

  @Test
  void anAbortedConnectionIsAnUnmount() {
    assertThat(Connection.meansUnmounted(Errno.ECONNABORTED)).isTrue();
    assertThat(Connection.meansUnmounted(Errno.EINVAL)).isFalse();
  }

  @ParameterizedTest
  @CsvSource({
    "5.15.200,false", "6.1.0-40-arm64,false", "6.6.119,false", "6.6.120-v8+,true",
    "6.12.47+rpt-rpi-2712,false", "6.12.75+rpt-rpi-v8,true", "6.17.13,false", "6.18.2,false",
    "6.18.3,true", "6.19-rc1,true", "7.0.0.1,true", "'',false"
  })
  void appendsBypassTheCacheOnlyWhereReadersStaySafe(String release, boolean safe) {
    assertThat(Features.invalidatesAfterDirectWrites(release)).isEqualTo(safe);
  }

  @Test
  void rangesAgreeWithASetOfBits() {
    Random random = new Random(1);
    Ranges ranges = new Ranges();
    BitSet bits = new BitSet();
    for (int step = 0; step < 5000; step++) {
      int from = random.nextInt(200);
      int to = from + 1 + random.nextInt(15);
      boolean adds = random.nextBoolean();
      bits.set(from, to, adds);
      if (adds) {
        ranges.add(from, to);
      } else {
        ranges.remove(from, to);
      }
      int at = random.nextInt(220);
      int next = bits.nextSetBit(at);
      assertThat(ranges.next(at)).isEqualTo(next < 0 ? Long.MAX_VALUE : next);
      assertThat(ranges.endOfRunAt(at)).isEqualTo(bits.nextClearBit(at));
    }
  }

  @Test
  void tooManyRangesBecomeOneThatHoldsThemAll() {
    Ranges ranges = new Ranges();
    for (int i = 0; i <= Ranges.MOST; i++) {
      ranges.add(10 + 2L * i, 11 + 2L * i);
    }
    assertThat(ranges.next(0)).isEqualTo(10);
    assertThat(ranges.endOfRunAt(10)).isEqualTo(11 + 2L * Ranges.MOST);
  }
}
