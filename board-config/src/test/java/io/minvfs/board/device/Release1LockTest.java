package io.minvfs.board.device;

import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.WRITE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;
import static org.junit.jupiter.api.condition.OS.LINUX;

import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.io.TempDir;

@EnabledOnOs(LINUX)
class Release1LockTest {
  private static final Path DEVICE = Path.of("/dev/spidev0.0");

  @Test
  @Timeout(60)
  void aServiceOfTheFirstReleaseKeepsItsChips(@TempDir Path directory) throws Exception {
    Release1Lock.on(DEVICE, List.of(directory)).close();
    assertThat(directory).isEmptyDirectory();

    Process service =
        new ProcessBuilder(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-cp",
                System.getProperty("java.class.path"),
                OldService.class.getName(),
                directory.resolve("minvfs-spidev0.0-96fd0520.lock").toString())
            .start();
    try {
      assertThat(service.getInputStream().read()).isEqualTo('!');
      assertThatIOException()
          .isThrownBy(() -> Release1Lock.on(DEVICE, List.of(directory)))
          .withMessageContaining("in use");
    } finally {
      service.getOutputStream().close();
      service.waitFor();
    }
    Release1Lock.on(DEVICE, List.of(directory)).close();
  }

  static final class OldService {
    public static void main(String[] arguments) throws IOException {
      try (FileChannel file = FileChannel.open(Path.of(arguments[0]), CREATE, WRITE)) {
        file.lock();
        System.out.print('!');
        System.out.flush();
        System.in.readAllBytes();
      }
    }
  }
}
