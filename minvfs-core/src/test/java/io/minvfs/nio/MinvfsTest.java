package io.minvfs.nio;

import static io.minvfs.nio.TestVolume.PAGE;
import static java.nio.file.StandardOpenOption.APPEND;
import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.WRITE;
import static java.nio.file.StandardWatchEventKinds.ENTRY_CREATE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.minvfs.Minvfs;
import io.minvfs.MountOptions;
import io.minvfs.sim.Cost;
import java.io.BufferedWriter;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.channels.ClosedChannelException;
import java.nio.channels.FileChannel;
import java.nio.channels.NonWritableChannelException;
import java.nio.file.AtomicMoveNotSupportedException;
import java.nio.file.ClosedFileSystemException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.ProviderMismatchException;
import java.nio.file.WatchKey;
import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.Arrays;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What a volume offers beyond the JDK's file system. */
final class MinvfsTest extends OnEachLayout {
  @Test
  void everyFlushedLineOutlivesACut() throws IOException {
    BufferedWriter log = Files.newBufferedWriter(path("/log"));
    StringBuilder flushed = new StringBuilder();
    for (int line = 0; line < 500; line++) {
      flushed.append("sample ").append(line).append('\n');
      log.write("sample " + line + "\n");
      log.flush();
    }
    volume.cutPower();
    assertThat(Files.readString(path("/log"))).isEqualTo(flushed.toString());
  }

  @Test
  void aClosedStreamMayBeFlushed() throws IOException {
    OutputStream out = Files.newOutputStream(path("/f"));
    out.write('x');
    out.close();
    out.flush();
    assertThat(path("/f")).hasContent("x");
  }

  @Test
  void aLogLosesItsFrontAndGoesOn() throws IOException {
    byte[] expected = TestVolume.bytes(10 * PAGE);
    try (FileChannel log = FileChannel.open(path("/log"), CREATE, APPEND)) {
      log.write(ByteBuffer.wrap(expected, 0, 9 * PAGE));
      long free = Files.getFileStore(path("/")).getUsableSpace();
      Minvfs.punchHole(log, 0, 6 * PAGE + 7);
      assertThat(Files.getFileStore(path("/")).getUsableSpace()).isEqualTo(free + 6 * PAGE);
      log.write(ByteBuffer.wrap(expected, 9 * PAGE, PAGE));
      Minvfs.punchHole(log, 10 * PAGE - 1, Long.MAX_VALUE - 10 * PAGE);
    }
    volume.cutPower();
    Arrays.fill(expected, 0, 6 * PAGE + 7, (byte) 0);
    expected[10 * PAGE - 1] = 0;
    assertThat(path("/log")).hasBinaryContent(expected);
  }

  @Test
  void badArgumentsGetTheJdksExceptionsAndChangeNothing(@TempDir Path host) throws IOException {
    Path file = Files.writeString(path("/f"), "text");
    FileChannel writable = FileChannel.open(file, WRITE);
    for (long[] range : new long[][] {{-1, 2}, {0, -1}, {1, Long.MAX_VALUE}}) {
      assertThatThrownBy(() -> Minvfs.punchHole(writable, range[0], range[1]))
          .isInstanceOf(IllegalArgumentException.class);
    }
    writable.close();
    assertThatThrownBy(() -> Minvfs.punchHole(writable, 0, 1))
        .isInstanceOf(ClosedChannelException.class);
    try (FileChannel readOnly = FileChannel.open(file);
        FileChannel foreign = FileChannel.open(host.resolve("f"), CREATE, WRITE)) {
      assertThatThrownBy(() -> Minvfs.punchHole(readOnly, 0, 1))
          .isInstanceOf(NonWritableChannelException.class);
      assertThatThrownBy(() -> Minvfs.punchHole(foreign, 0, 1))
          .isInstanceOf(ProviderMismatchException.class);
    }
    assertThat(file).hasContent("text");
    assertThatThrownBy(() -> Minvfs.maintain(volume.fs, Duration.ofNanos(-1)))
        .isInstanceOf(IllegalArgumentException.class);
    assertThatThrownBy(() -> Minvfs.maintain(host.getFileSystem(), Duration.ZERO))
        .isInstanceOf(ProviderMismatchException.class);
    volume.remount(MountOptions.defaults().withReadOnly(true));
    assertThat(Minvfs.maintain(volume.fs, Duration.ZERO)).isFalse();
    assertThatThrownBy(() -> Minvfs.maintain(file.getFileSystem(), Duration.ZERO))
        .isInstanceOf(ClosedFileSystemException.class);
  }

  @Test
  void idleWorkEndsAndThenTouchesNeitherChip() throws IOException {
    for (int round = 0; round < 6; round++) {
      Files.write(path("/f"), TestVolume.bytes(1 << 20));
    }
    assertThat(Minvfs.maintain(volume.fs, Duration.ZERO)).isTrue();
    assertThat(Minvfs.maintain(volume.fs, ChronoUnit.FOREVER.getDuration())).isFalse();
    Cost settled = volume.chips.cost();
    assertThat(Minvfs.maintain(volume.fs, Duration.ofSeconds(1))).isFalse();
    assertThat(volume.chips.cost()).isEqualTo(settled);
  }

  @Test
  void anExchangeSwapsAFileAndATreeAndTellsWatchers() throws IOException {
    Files.createDirectories(path("/a/tree/below"));
    Files.writeString(path("/file"), "text");
    WatchKey key = path("/a").register(volume.fs.newWatchService(), ENTRY_CREATE);
    Minvfs.exchange(path("/file"), path("/a/tree"));
    assertThat(key.pollEvents()).map(event -> event.context().toString()).containsExactly("tree");
    volume.cutPower();
    assertThat(path("/a/tree")).hasContent("text");
    assertThat(Files.isSameFile(path("/file/below/../.."), path("/"))).isTrue();
  }

  @Test
  void anImpossibleExchangeChangesNothing() throws IOException {
    Path inner = Files.createDirectories(path("/a/b"));
    assertThatThrownBy(() -> Minvfs.exchange(inner, path("/missing")))
        .isInstanceOf(NoSuchFileException.class);
    assertThatThrownBy(() -> Minvfs.exchange(inner, path("/a")))
        .isInstanceOf(FileSystemException.class)
        .hasMessageContaining("into itself");
    assertThatThrownBy(() -> Minvfs.exchange(inner, Path.of("/")))
        .isInstanceOf(ProviderMismatchException.class);
    try (TestVolume other = new TestVolume(layout)) {
      assertThatThrownBy(() -> Minvfs.exchange(inner, Files.createFile(other.path("/f"))))
          .isInstanceOf(AtomicMoveNotSupportedException.class);
    }
    assertThat(inner).isDirectory();
  }
}
