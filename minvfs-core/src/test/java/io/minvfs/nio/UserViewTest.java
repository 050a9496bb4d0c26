package io.minvfs.nio;

import static java.nio.file.StandardCopyOption.COPY_ATTRIBUTES;
import static java.nio.file.StandardCopyOption.REPLACE_EXISTING;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.UserDefinedFileAttributeView;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.TreeSet;
import java.util.concurrent.Callable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

final class UserViewTest extends OnEachLayout {
  @Test
  void resultsAndFailuresAreTheHosts(@TempDir Path host) throws IOException {
    assumeTrue(
        Files.getFileStore(host).supportsFileAttributeView("user"),
        "needs extended attributes in the temporary directory");
    assertThat(Files.getFileStore(path("/")).supportsFileAttributeView("user")).isTrue();
    assertThat(outcomes(path("/"))).isEqualTo(outcomes(host));
  }

  @Test
  void theLargestValueOutlivesACutAndALargerOneChangesNothing() throws IOException {
    Path file = Files.createFile(path("/f"));
    Files.setAttribute(file, "user:a", TestVolume.bytes(65_536));
    ByteBuffer tooLarge = ByteBuffer.allocate(65_537);
    assertThatThrownBy(() -> view(file).write("a", tooLarge))
        .isInstanceOf(FileSystemException.class)
        .hasMessageContaining("65536");
    assertThat(tooLarge.position()).isZero();
    volume.cutPower();
    assertThat(Files.getAttribute(path("/f"), "user:a")).isEqualTo(TestVolume.bytes(65_536));
  }

  private static List<Object> outcomes(Path directory) throws IOException {
    Path file = Files.createFile(directory.resolve("f"));
    Path copy = directory.resolve("copy");
    UserDefinedFileAttributeView view = view(file);
    List<Callable<Object>> calls =
        List.of(
            view::name,
            view::list,
            () -> view.write("a", ByteBuffer.wrap(TestVolume.bytes(300)).position(20)),
            () -> view.write("empty", ByteBuffer.allocate(0)),
            () -> view.write("", ByteBuffer.allocate(1)),
            () -> view.write("n".repeat(251), ByteBuffer.allocate(1)),
            () -> view.write(null, ByteBuffer.allocate(1)),
            () -> view.size("a"),
            () -> view.size("missing"),
            () -> view.read("a", ByteBuffer.allocate(280)),
            () -> view.read("a", ByteBuffer.allocate(279)),
            () -> view.read("a", ByteBuffer.allocate(280).asReadOnlyBuffer()),
            () -> Files.setAttribute(file, "user:b", new byte[] {1}).getFileName().toString(),
            () -> Files.setAttribute(file, "user:b", "text"),
            () -> Arrays.toString((byte[]) Files.getAttribute(file, "user:a")),
            () -> Files.getAttribute(file, "user:missing"),
            () -> Files.readAttributes(file, "user:"),
            () -> new TreeSet<>(Files.readAttributes(file, "user:*").keySet()),
            () -> view(Files.copy(file, copy)).list(),
            () -> view(Files.copy(file, copy, REPLACE_EXISTING, COPY_ATTRIBUTES)).size("a"),
            () -> deleteAndList(view, "a"),
            () -> deleteAndList(view, "a"),
            () -> view(directory.resolve("missing")).list());
    List<Object> outcomes = new ArrayList<>();
    for (Callable<Object> call : calls) {
      try {
        outcomes.add(call.call());
      } catch (Exception e) {
        outcomes.add(e.getClass());
      }
    }
    return outcomes;
  }

  private static Object deleteAndList(UserDefinedFileAttributeView view, String name)
      throws IOException {
    view.delete(name);
    return new TreeSet<>(view.list());
  }

  private static UserDefinedFileAttributeView view(Path path) {
    return Files.getFileAttributeView(path, UserDefinedFileAttributeView.class);
  }
}
