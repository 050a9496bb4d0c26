package io.minvfs.fuse;

import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.WRITE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.minvfs.Layout;
import io.minvfs.MountOptions;
import io.minvfs.hal.NandGeometry;
import io.minvfs.linux.Errno;
import io.minvfs.linux.Libc;
import io.minvfs.sim.Cost;
import io.minvfs.sim.Simulator;
import io.minvfs.volume.Access;
import io.minvfs.volume.OpenFile;
import io.minvfs.volume.Volume;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** What a mount costs, and what it does about space and inode numbers. */
final class SessionTest {
  @TempDir Path temporary;

  @Test
  void aDeletedFilesSpaceIsFreeForTheVeryNextCall() throws Exception {
    NandGeometry tiny = new NandGeometry(2048, 16, 16);
    try (TestMount mount = new TestMount(temporary, Layout.COMPACT, 32 << 10, tiny);
        FileChannel other = FileChannel.open(mount.directory.resolve("other"), CREATE, WRITE)) {
      // While requests are always waiting, the kernel holds back what it has to forget.
      AtomicBoolean done = new AtomicBoolean();
      List<CompletableFuture<Void>> rivals = new ArrayList<>();
      for (int i = 0; i < 3; i++) {
        rivals.add(
            CompletableFuture.runAsync(
                () -> askUntil(done, mount), task -> new Thread(task).start()));
      }
      try {
        Path file = mount.directory.resolve("f");
        long free = mount.directory.toFile().getFreeSpace();
        for (int round = 0; round < 100; round++) {
          Files.write(file, new byte[(int) free]);
          Files.delete(file);
          if (round % 2 == 0) {
            assertThat(mount.directory.toFile().getFreeSpace()).isEqualTo(free);
          } else {
            assertThat(other.write(ByteBuffer.allocate(4096), 0)).isEqualTo(4096);
            other.truncate(0);
          }
        }
      } finally {
        done.set(true);
        rivals.forEach(CompletableFuture::join);
      }
    }
  }

  @Test
  void aWriteThatFillsTheVolumeIsShortAndDurable() throws Exception {
    NandGeometry tiny = new NandGeometry(2048, 16, 16);
    try (TestMount mount = new TestMount(temporary, Layout.COMPACT, 8 << 10, tiny);
        FileChannel file = FileChannel.open(mount.directory.resolve("f"), CREATE, WRITE)) {
      long free = mount.directory.toFile().getFreeSpace();
      ByteBuffer tooMuch = ByteBuffer.allocate((int) free + 50_000);
      assertThatThrownBy(
              () -> {
                while (tooMuch.hasRemaining()) {
                  file.write(tooMuch);
                }
              })
          .hasMessageContaining("No space");
      Simulator afterACut = mount.chips.copy();
      try (Volume volume =
          Volume.mount(afterACut.nvram(), afterACut.nand(), MountOptions.defaults())) {
        assertThat(volume.stat("/f", true).size()).isEqualTo(tooMuch.position()).isPositive();
      }
    }
  }

  @Test
  void aNumberThatTheKernelRemembersIsNotUsedAgain() throws Exception {
    try (TestMount mount = new TestMount(temporary, Layout.COMPACT)) {
      String output =
          mount.bash(
              """
              mkdir gone; cd gone; rmdir ../gone; number=$(stat -c %i .)
              for i in {1..20}; do : > "$OLDPWD/$i"; done
              stat --cached=never -c '%F %h' .; find "$OLDPWD" -inum $number
              """);
      assertThat(output).isEqualTo("directory 0");
    }
  }

  @Test
  void holesAreFoundToThePage() throws Exception {
    try (TestMount mount = new TestMount(temporary, Layout.COMPACT);
        Side side = new Side(mount.directory)) {
      side.open(0, "f", C.O_CREAT | C.O_RDWR, 0644);
      C.call("pwrite", side.fd(0), new byte[4096], 4096L, 8192L);
      C.call("ftruncate", side.fd(0), 20_000L);
      assertThat(C.call("lseek", side.fd(0), 0L, C.SEEK_DATA)).isEqualTo(8192);
      assertThat(C.call("lseek", side.fd(0), 9000L, C.SEEK_HOLE)).isEqualTo(12_288);
      assertThat(C.call("lseek", side.fd(0), 19_999L, C.SEEK_HOLE)).isEqualTo(19_999);
      assertThat(C.call("lseek", side.fd(0), 12_288L, C.SEEK_DATA)).isEqualTo(-Errno.ENXIO);
      assertThat(C.call("lseek", side.fd(0), 20_000L, C.SEEK_HOLE)).isEqualTo(-Errno.ENXIO);
    }
  }

  @Test
  void aLargeCpCostsTheChipsWhatPutDoes() throws Exception {
    byte[] contents = new byte[8 << 20];
    Path source = Files.write(temporary.resolve("source"), contents);
    try (TestMount mount = new TestMount(temporary, Layout.COMPACT)) {
      Simulator twin = mount.chips.copy();
      Cost before = twin.cost();
      try (Volume volume = Volume.mount(twin.nvram(), twin.nand(), MountOptions.defaults());
          OpenFile file = volume.createUnnamed(Access.FILE)) {
        file.reserve(contents.length);
        file.write(0, ByteBuffer.wrap(contents));
        volume.publish(file, "/source");
      }
      long put = twin.cost().minus(before).deviceNanos();
      before = mount.chips.cost();
      // The release comes after close has returned, but before the answer to a later request.
      mount.bash("cp '" + source + "' .; stat -f .");
      assertThat(mount.chips.cost().minus(before).deviceNanos())
          .isBetween(put * 95 / 100, put * 105 / 100);
    }
  }

  @Test
  @Timeout(60)
  void anIdleMountErasesAheadAndThenLeavesTheBusQuiet() throws Exception {
    NandGeometry small = new NandGeometry(2048, 16, 32);
    try (TestMount mount = new TestMount(temporary, Layout.COMPACT, 32 << 10, small)) {
      mount.bash("for i in {1..8}; do head -c 300K /dev/zero > f; done");
      long erases = mount.chips.cost().nandErases();
      Cost settled;
      do {
        settled = mount.chips.cost();
        Thread.sleep(250);
      } while (settled.nandErases() == erases || !mount.chips.cost().equals(settled));
      // A request starts the wait for idleness afresh.
      mount.bash("ls");
      Thread.sleep(250);
      assertThat(mount.chips.cost()).isEqualTo(settled);
    }
  }

  /** This is the way of every user but root. */
  @Test
  void theHelperMountsAndUnmounts() throws IOException {
    Host.requireFuse();
    Path directory = temporary.toRealPath();
    Libc.close(Mounter.mountThroughHelper(directory, true, false));
    try {
      assertThat(MountPoint.isDead(directory)).isTrue();
    } finally {
      Mounter.unmountThroughHelper(directory, true);
    }
    assertThat(MountPoint.hasVolume(directory)).isFalse();
    assertThatThrownBy(() -> Mounter.mountThroughHelper(directory.resolve("none"), false, false))
        .hasMessageContaining("No such file");
    assertThatThrownBy(() -> Mounter.unmountThroughHelper(directory, false))
        .hasMessageContaining("cannot unmount");
  }

  private static void askUntil(AtomicBoolean done, TestMount mount) {
    while (!done.get()) {
      C.call("listxattr", mount.directory.toString(), null, 0L);
    }
  }
}
