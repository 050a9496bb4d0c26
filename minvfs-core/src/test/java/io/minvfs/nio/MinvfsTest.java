package io.minvfs.nio;

import static java.nio.file.StandardWatchEventKinds.ENTRY_CREATE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.minvfs.Minvfs;
import java.io.BufferedWriter;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.AtomicMoveNotSupportedException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.ProviderMismatchException;
import java.nio.file.WatchKey;
import org.junit.jupiter.api.Test;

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
