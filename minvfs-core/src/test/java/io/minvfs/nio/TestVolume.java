package io.minvfs.nio;

import static org.assertj.core.api.Assertions.assertThat;

import io.minvfs.Layout;
import io.minvfs.Minvfs;
import io.minvfs.MountOptions;
import io.minvfs.check.Fsck;
import io.minvfs.hal.NandGeometry;
import io.minvfs.sim.Simulator;
import io.minvfs.sim.Timing;
import java.io.IOException;
import java.nio.file.FileSystem;
import java.nio.file.Path;
import java.util.Random;

/** A mounted volume of a few MiB. Closing it checks the volume and the chips' rules. */
final class TestVolume implements AutoCloseable {
  static final int PAGE = 2048;

  final Simulator chips =
      Simulator.inMemory(256 << 10, new NandGeometry(PAGE, 16, 128), Timing.SPI);
  FileSystem fs;

  TestVolume(Layout layout) throws IOException {
    Minvfs.format(chips.nvram(), chips.nand(), layout);
    fs = Minvfs.mount(chips.nvram(), chips.nand());
  }

  static byte[] bytes(int count) {
    byte[] bytes = new byte[count];
    new Random(count).nextBytes(bytes);
    return bytes;
  }

  Path path(String text) {
    return fs.getPath(text);
  }

  void remount(MountOptions options) throws IOException {
    unmountAndCheck();
    fs = Minvfs.mount(chips.nvram(), chips.nand(), options);
  }

  /** Abandons the file system, with whatever it holds in RAM, and mounts again. */
  void cutPower() throws IOException {
    chips.cutPowerNow();
    chips.restorePower();
    fs = Minvfs.mount(chips.nvram(), chips.nand());
  }

  @Override
  public void close() throws IOException {
    unmountAndCheck();
    chips.close();
  }

  private void unmountAndCheck() throws IOException {
    fs.close();
    assertThat(Fsck.check(chips.nvram(), chips.nand(), true).problems()).isEmpty();
    assertThat(chips.violations()).isEmpty();
  }
}
