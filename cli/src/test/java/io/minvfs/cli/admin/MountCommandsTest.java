package io.minvfs.cli.admin;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.nio.file.StandardOpenOption.APPEND;
import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.DELETE_ON_CLOSE;
import static java.nio.file.StandardOpenOption.DSYNC;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.gson.JsonObject;
import io.minvfs.cli.Cli;
import io.minvfs.cli.HostFuse;
import io.minvfs.cli.status.StatusTest;
import io.minvfs.linux.HostXattrs;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.MappedByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.FutureTask;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** How a mount starts, and the ways in which it ends. */
@Timeout(value = 120, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
final class MountCommandsTest {
  private static final int RECORD = 333;

  private final byte[] stream = new byte[8 << 20];
  private volatile int acknowledged;
  private Cli cli;
  private Path directory;

  @BeforeAll
  static void requireFuse() throws IOException {
    HostFuse.require();
  }

  @BeforeEach
  void prepare(@TempDir Path temporary) throws IOException {
    cli = new Cli(temporary);
    directory = Files.createDirectory(temporary.toRealPath().resolve("mount point"));
    new Random(1).nextBytes(stream);
  }

  @Test
  void everyWriteThatReturnedSurvivesAKill() throws Exception {
    cli.ok("format");
    try (MountProcess killed = new MountProcess(cli, directory)) {
      killDuringWrites(killed, false);
      try (MountProcess again = new MountProcess(cli, directory, "--read-only")) {
        assertThat(directory.toFile().list()).containsExactlyInAnyOrder("closed", "dsync", "open");
        assertThatThrownBy(() -> Files.createFile(directory.resolve("new")))
            .hasMessageContaining("Read-only file system");
        assertThat(cli.fails("mount", directory)).contains("minvfs umount");
        // The top, three names, and the unlinked file, which a read-only mount cannot free.
        assertThat(cli.json("df", directory).get("files").getAsInt()).isEqualTo(5);
        assertThat(cli.ok("df", directory)).containsPattern("NVRAM +512 KiB");
        try (FileChannel open = FileChannel.open(directory.resolve("open"))) {
          assertThat(cli.fails("umount", directory)).contains("in use");
          assertThat(open.size()).isPositive();
        }

        assertThat(cli.json("umount", directory).get("directory").getAsString()).endsWith("point");
        cli.ok("mkdir", "/the board is free");
        assertThat(again.exitStatus()).isZero();
        assertThat(again.isMounted()).isFalse();
        assertThat(again.log()).isEmpty();
      }
    }
  }

  @Test
  void bufferedWritesSurviveAKillOnceSyncedClosedOrSecondsOld() throws Exception {
    cli.ok("format");
    try (MountProcess mount = new MountProcess(cli, directory, "--buffered")) {
      FileChannel open = FileChannel.open(directory.resolve("f"), CREATE, WRITE);
      open.write(UTF_8.encode("never synced"));
      Path nvram = directory.resolveSibling("image/nvram.img");
      while (!Files.readString(nvram, ISO_8859_1).contains("never synced")) {
        Thread.sleep(100);
      }
      killDuringWrites(mount, true);
      assertThatThrownBy(open::close).isInstanceOf(IOException.class);
      cli.ok("umount", directory);
      assertThat(mount.isMounted()).isFalse();
    }
    assertThat(cli.ok("cat", "/f")).isEqualTo("never synced");
  }

  @Test
  void aSignalSavesAndUnmountsWhileAFileIsOpen() throws Exception {
    cli.ok("format");
    try (MountProcess mount = new MountProcess(cli, directory, "--buffered")) {
      FileChannel open = FileChannel.open(directory.resolve("f"), CREATE, READ, WRITE);
      open.write(UTF_8.encode("?apped"));
      MappedByteBuffer mapping = open.map(FileChannel.MapMode.READ_WRITE, 0, 1);
      mapping.put(0, (byte) 'm');
      mapping.force();
      open.write(UTF_8.encode(", and never synced"));
      mount.terminate();
      assertThat(mount.exitStatus()).isZero();
      assertThat(mount.isMounted()).isFalse();
      assertThatThrownBy(open::close).isInstanceOf(IOException.class);
    }
    assertThat(cli.ok("cat", "/f")).isEqualTo("mapped, and never synced");
  }

  @Test
  void aMountTellsItsStatusAndRepairsWhatIsDamagedInUse() throws Exception {
    cli.ok("format");
    cli.ok("mkdir", "-p", "/d/name to be damaged");
    cli.ok("mkdir", "/e");
    JsonObject unmounted = cli.json("status");
    try (MountProcess mount = new MountProcess(cli, directory, "--repair")) {
      StatusTest.damage(directory.resolveSibling("image"), "name to be damaged");
      JsonObject mounted = cli.json("status", directory.resolve("e"));
      assertThat(mounted.get("directory").getAsString()).isEqualTo(directory.toString());
      assertThat(mounted.keySet()).isEqualTo(unmounted.keySet());
      assertThat(mounted.get("files")).isEqualTo(unmounted.get("files"));
      assertThat(cli.json("status").get("directory")).isEqualTo(mounted.get("directory"));
      assertThat(HostXattrs.get(directory, "user.minvfs.prometheus"))
          .asString(UTF_8)
          .containsPattern("minvfs_mounted\\{.*} 1\n");
      assertThat(HostXattrs.names(directory)).isEmpty();
      assertThatThrownBy(() -> HostXattrs.set(directory, "user.minvfs.status", new byte[1]))
          .hasMessageContaining("not permitted");

      assertThatThrownBy(
              () -> Files.readAttributes(directory.resolve("d/name to be damaged"), "size"))
          .hasMessageContaining("Input/output error");
      mount.awaitMounted();
      Files.writeString(directory.resolve("d/new"), "writable");
      assertThat(mount.log()).contains("is repaired", "lost: ");
      Cli.Result afterwards = cli.run("status", directory);
      assertThat(afterwards.status()).isEqualTo(1);
      assertThat(afterwards.out()).contains("needs attention", "lost data");
    }
  }

  @Test
  void withoutCompressionTextTakesItsFullSize() throws Exception {
    cli.ok("format");
    String text =
        new Random(1).ints(200_000, 1000, 1020).mapToObj(n -> n + "\n").collect(joining());
    try (MountProcess mount = new MountProcess(cli, directory, "--no-compress")) {
      Files.writeString(directory.resolve("f"), text);
      assertThat(cli.json("status", directory).get("nandUsed").getAsLong()).isGreaterThan(900_000);
      assertThat(mount.log()).isEmpty();
    }
  }

  @Test
  void onlyUnderSystemdDoesAHopelessStartHaveAStatusOfItsOwn() {
    assertThat(cli.run("mount", directory).status()).isEqualTo(1);
    cli.setEnvironment("NOTIFY_SOCKET", directory.resolveSibling("no socket"));
    Cli.Result unformatted = cli.run("mount", directory);
    assertThat(unformatted.status()).isEqualTo(78);
    assertThat(unformatted.err()).contains("format", "cannot reach the service manager");
  }

  @Test
  void eachMistakeIsToldWithItsCure() throws Exception {
    assertThat(cli.fails("mount", directory)).contains("format");
    assertThat(cli.fails("mount", directory.resolve("missing"))).contains("mkdir -p");
    assertThat(cli.fails("umount", directory)).contains("no volume", "findmnt");
    Path file = Files.createFile(directory.resolve("file"));
    assertThat(cli.fails("mount", file)).contains("not a directory");
    assertThat(cli.fails("mount", directory)).contains("not empty");
  }

  /** Leaves a dead mount, and checks that the chips hold every record that was acknowledged. */
  private void killDuringWrites(MountProcess mount, boolean sync) throws Exception {
    CountDownLatch busy = new CountDownLatch(200);
    FutureTask<Void> writer = new FutureTask<>(() -> writeUntilFailure(busy, sync));
    new Thread(writer).start();
    busy.await();
    mount.kill();
    assertThatThrownBy(writer::get).hasCauseInstanceOf(IOException.class);
    assertThat(mount.exitStatus()).isEqualTo(137);
    assertThat(mount.isMounted()).as("a dead mount is left").isTrue();
    cli.ok("fsck", "--data");
    for (String name : List.of("closed", "dsync", "open")) {
      byte[] found = cli.run("cat", name).output().toByteArray();
      assertThat(found.length).as(name).isGreaterThanOrEqualTo(acknowledged);
      assertThat(found).as(name).isEqualTo(Arrays.copyOf(stream, found.length));
    }
  }

  /** Writes each record in three ways, with an unlinked file open all the while. */
  private Void writeUntilFailure(CountDownLatch progress, boolean sync) throws IOException {
    try (FileChannel open = FileChannel.open(directory.resolve("open"), CREATE, APPEND);
        FileChannel dsync = FileChannel.open(directory.resolve("dsync"), CREATE, APPEND, DSYNC);
        FileChannel unlinked =
            FileChannel.open(directory.resolve("scratch"), CREATE, WRITE, DELETE_ON_CLOSE);
        // A second handle keeps the volume from seeing a last close, which would force the file.
        FileChannel held = FileChannel.open(directory.resolve("closed"), CREATE, WRITE)) {
      for (int end = RECORD; end <= stream.length; end += RECORD) {
        byte[] record = Arrays.copyOfRange(stream, end - RECORD, end);
        unlinked.write(ByteBuffer.wrap(record));
        dsync.write(ByteBuffer.wrap(record));
        open.write(ByteBuffer.wrap(record));
        if (sync) {
          open.force(false);
        }
        Files.write(directory.resolve("closed"), record, APPEND);
        acknowledged = end;
        assertThat(held.size()).isEqualTo(end);
        progress.countDown();
      }
      return null;
    }
  }
}
