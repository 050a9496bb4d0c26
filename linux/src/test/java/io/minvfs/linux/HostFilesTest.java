package io.minvfs.linux;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.condition.OS.LINUX;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.time.Instant;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.io.TempDir;

@EnabledOnOs(LINUX)
class HostFilesTest {
  @TempDir Path directory;

  @Test
  void aTimeAfter2038IsSetOnTheSymlinkItself() throws IOException {
    Path link = directory.resolve("link");
    assertThat(HostFiles.symlink("nowhere//", link)).isTrue();
    FileTime time = FileTime.from(Instant.parse("2045-01-02T03:04:05.123456789Z"));
    assertThat(HostFiles.setTimes(link, 0, time.to(TimeUnit.NANOSECONDS))).isTrue();
    assertThat(Files.getLastModifiedTime(link, NOFOLLOW_LINKS)).isEqualTo(time);
    assertThat(Files.readSymbolicLink(link)).hasToString("nowhere//");
  }

  @Test
  void whatCannotBeDoneIsReported() {
    Path missing = directory.resolve("none/file");
    assertThat(HostFiles.setTimes(missing, 0, 0)).isFalse();
    assertThat(HostFiles.symlink("x", missing)).isFalse();
    assertThat(HostFiles.dataRanges(missing, 9)).containsExactly(0, 9);
  }
}
