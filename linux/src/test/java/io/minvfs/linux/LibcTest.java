package io.minvfs.linux;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIndexOutOfBoundsException;
import static org.junit.jupiter.api.condition.OS.LINUX;

import com.sun.management.ThreadMXBean;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.io.TempDir;

@EnabledOnOs(LINUX)
class LibcTest {
  private static final int FIONREAD = 0x541B;

  private final NativeBuffer buffer = new NativeBuffer(8);
  @TempDir Path directory;
  private Path file;

  @BeforeEach
  void createFile() throws IOException {
    Libc.require("this test");
    file = Files.writeString(directory.resolve("file"), "abcde");
  }

  @Test
  void readsWritesAndAsksTheDriver() {
    int fd = Libc.open(file.toString(), Libc.O_RDWR);
    assertThat(Libc.read(fd, buffer, 2)).isEqualTo(2);
    assertThat(Libc.write(fd, buffer, 2)).isEqualTo(2);
    assertThat(Libc.ioctl(fd, FIONREAD, buffer)).isZero();
    assertThat(buffer.bytes().getInt(0)).isEqualTo(1);
    assertThatIndexOutOfBoundsException().isThrownBy(() -> Libc.read(fd, buffer, 9));
    assertThat(Libc.close(fd)).isZero();
    assertThat(file).hasContent("ababe");
  }

  @Test
  void aFailureSaysWhy() {
    assertThat(Libc.open(directory.resolve("none").toString(), Libc.O_RDONLY)).isEqualTo(-1);
    assertThat(Errno.failure()).isInstanceOf(NoSuchFileException.class);
  }

  @Test
  void aLockShutsOutEveryOtherDescriptorUntilItsOwnIsClosed() {
    int first = Libc.open(file.toString(), Libc.O_RDWR);
    int second = Libc.open(file.toString(), Libc.O_RDWR);
    assertThat(Libc.tryLock(first)).isZero();
    assertThat(Libc.tryLock(second)).isEqualTo(-1);
    assertThat(Errno.last()).isEqualTo(Errno.EAGAIN);
    Libc.close(first);
    assertThat(Libc.tryLock(second)).isZero();
    Libc.close(second);
  }

  @Test
  void callsMakeNoGarbage() {
    ThreadMXBean threads = (ThreadMXBean) ManagementFactory.getThreadMXBean();
    int fd = Libc.open("/dev/zero", Libc.O_RDWR);
    long before = threads.getCurrentThreadAllocatedBytes();
    for (int i = 0; i < 10_000; i++) {
      Libc.read(fd, buffer, 8);
      Libc.write(fd, buffer, 8);
      Libc.ioctl(fd, FIONREAD, buffer);
    }
    long allocated = threads.getCurrentThreadAllocatedBytes() - before;
    Libc.close(fd);
    assertThat(allocated).as("bytes for 30,000 calls").isLessThan(30_000);
  }
}
