package io.minvfs.volume;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

import io.minvfs.Layout;
import io.minvfs.MountOptions;
import io.minvfs.engine.Engine;
import io.minvfs.error.Errno;
import io.minvfs.error.VolumeException;
import io.minvfs.flash.NandPort;
import io.minvfs.hal.NandGeometry;
import io.minvfs.journal.NvramPort;
import io.minvfs.sim.Cost;
import io.minvfs.sim.Simulator;
import io.minvfs.sim.Timing;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.time.Clock;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.SplittableRandom;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;

/** A formatted, mounted volume on simulated chips, with shorthands for tests. */
final class Rig {
  interface Work {
    void run() throws IOException;
  }

  static final NandGeometry SMALL = new NandGeometry(512, 16, 64);
  static final NandGeometry TOO_SMALL_TO_OVERFLOW = new NandGeometry(512, 4, 112);
  static final NandGeometry W25N01GV = new NandGeometry(2048, 64, 1024);
  static final Set<OpenFlag> CREATE = Set.of(OpenFlag.WRITE, OpenFlag.CREATE);
  static final Set<OpenFlag> SYNCED = Set.of(OpenFlag.WRITE, OpenFlag.CREATE, OpenFlag.DSYNC);

  final Simulator sim;
  final List<String> notices = new ArrayList<>();
  MountOptions options = MountOptions.defaults().withNotices(notices::add);
  Volume volume;

  Rig(Layout layout, int nvramBytes, NandGeometry geometry) throws IOException {
    this(Simulator.inMemory(nvramBytes, geometry, Timing.SPI));
    format(layout);
  }

  /** Takes chips as they are, and mounts nothing yet. */
  Rig(Simulator sim) {
    this.sim = sim;
  }

  static Rig small(Layout layout) throws IOException {
    return new Rig(layout, 64 << 10, SMALL);
  }

  static byte[] bytes(long seed, int length) {
    byte[] bytes = new byte[length];
    new SplittableRandom(seed).nextBytes(bytes);
    return bytes;
  }

  static void assertFails(Errno errno, ThrowingCallable call) {
    assertFails(errno, "", call);
  }

  static void assertFails(Errno errno, String words, ThrowingCallable call) {
    assertThatExceptionOfType(VolumeException.class)
        .isThrownBy(call)
        .withMessageContaining(words)
        .extracting(VolumeException::errno)
        .isEqualTo(errno);
  }

  void format(Layout layout) throws IOException {
    Volume.format(sim.nvram(), sim.nand(), layout, new Random(1), Clock.systemUTC());
    mount();
  }

  void mount() throws IOException {
    volume = Volume.mount(sim.nvram(), sim.nand(), options);
  }

  /** Opens the chips below the volume's interface, for a test that must look inside or tamper. */
  Engine openEngine() throws IOException {
    return Engine.open(new NvramPort(sim.nvram()), new NandPort(sim.nand()), options);
  }

  void remount() throws IOException {
    volume.close();
    mount();
  }

  void cutAndMount() throws IOException {
    sim.cutPowerNow();
    sim.restorePower();
    mount();
  }

  /** Does idle work until none is left. */
  void idle() throws IOException {
    for (int steps = 0; volume.maintain(); steps++) {
      assertThat(steps).as("steps of idle work").isLessThan(1_000_000);
    }
  }

  OpenFile open(String path, Set<OpenFlag> flags) throws IOException {
    return volume.open(path, flags, Access.FILE);
  }

  void write(String path, long position, byte[] bytes) throws IOException {
    try (OpenFile file = open(path, CREATE)) {
      file.write(position, ByteBuffer.wrap(bytes));
    }
  }

  long usable() throws IOException {
    return volume.space().usable();
  }

  /** Writes a file of noise that may be too large to hold in RAM. */
  void fill(String path, long size) throws IOException {
    byte[] noise = bytes(size, 128 << 10);
    try (OpenFile file = open(path, CREATE)) {
      for (long at = 0; at < size; at += noise.length) {
        file.write(at, ByteBuffer.wrap(noise, 0, (int) Math.min(noise.length, size - at)));
      }
    }
  }

  /** Returns a count of rounds, which {@code -Dminvfs.longer=N} multiplies. */
  static int scaled(int rounds) {
    return rounds * Integer.getInteger("minvfs.longer", 1);
  }

  /** Stores a file as the {@code put} command does. */
  void put(String path, byte[] bytes) throws IOException {
    try (OpenFile file = volume.createUnnamed(Access.FILE)) {
      file.reserve(bytes.length);
      file.write(0, ByteBuffer.wrap(bytes));
      volume.publish(file, path);
    }
  }

  byte[] read(String path) throws IOException {
    return read(path, 0, (int) volume.stat(path, true).size());
  }

  byte[] read(String path, long position, int length) throws IOException {
    try (OpenFile file = open(path, Set.of())) {
      ByteBuffer into = ByteBuffer.allocate(length);
      assertThat(file.read(position, into)).isEqualTo(length);
      return into.array();
    }
  }

  Cost costOf(Work work) throws IOException {
    Cost before = sim.cost();
    work.run();
    return sim.cost().minus(before);
  }

  void assertClean() throws IOException {
    assertThat(volume.check(true)).isEmpty();
    assertThat(sim.violations()).isEmpty();
  }
}
