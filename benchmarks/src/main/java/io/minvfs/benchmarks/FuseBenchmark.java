package io.minvfs.benchmarks;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.minvfs.Layout;
import io.minvfs.MountOptions;
import io.minvfs.fuse.FuseMount;
import io.minvfs.hal.NandGeometry;
import io.minvfs.sim.Simulator;
import io.minvfs.sim.Timing;
import io.minvfs.volume.Access;
import io.minvfs.volume.OpenFile;
import io.minvfs.volume.Volume;
import java.io.FileInputStream;
import java.io.IOException;
import java.lang.ProcessBuilder.Redirect;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Locale;
import java.util.Random;
import java.util.concurrent.CompletableFuture;

/**
 * Measures a real {@code minvfs mount} beside bindfs, which is FUSE with nearly no file system
 * behind it, and its start beside an empty Java program's. docs/internals/mounting.md says how to
 * run it.
 */
public final class FuseBenchmark {
  private static final int DIRECTORIES = 20;
  private static final int FILES_IN_EACH = 100;
  private static final int MANY_FILES = 20_000;
  private static final int LARGE_BYTES = 32 << 20;

  /** The two sides take turns this often, so that a busy host slows both. The median counts. */
  private static final int ROUNDS = 15;

  /** Something that is timed, and returns nanoseconds. */
  private interface Trial {
    double run() throws IOException;
  }

  private interface OnTree {
    void run(Path top) throws IOException;
  }

  private interface OnVolume {
    void run(Volume volume) throws IOException;
  }

  private final String launcher;
  private final Path scratch;
  private final Path mounted;
  private final Path bound;
  private final Path large;

  private FuseBenchmark(String launcher, Path scratch) throws IOException {
    this.launcher = launcher;
    this.scratch = scratch;
    this.mounted = Files.createDirectory(scratch.resolve("minvfs"));
    this.bound = Files.createDirectory(scratch.resolve("bindfs"));
    byte[] contents = new byte[LARGE_BYTES];
    new Random(1).nextBytes(contents);
    this.large = Files.write(scratch.resolve("large"), contents);
  }

  /** Takes the launcher to measure, which is {@code ./minvfs} unless it is named. */
  public static void main(String[] args) throws IOException {
    Path scratch = Files.createTempDirectory("minvfs-fuse");
    try {
      new FuseBenchmark(args.length > 0 ? args[0] : "./minvfs", scratch).measure();
    } finally {
      run("rm", "-rf", "--one-file-system", scratch);
    }
  }

  private void measure() throws IOException {
    run(launcher, "--board", "sim", "--image", scratch.resolve("image"), "format");
    System.out.println("| measure | MiNVFS | beside | | ratio |\n|---|--:|---|--:|--:|");
    Path plain = Files.createDirectory(scratch.resolve("plain"));
    run("bindfs", plain, bound);
    try {
      Process mount = mount();
      try {
        compareCalls();
        loadAndReportMemory(mount);
      } finally {
        unmount(mount);
      }
    } finally {
      run("fusermount3", "-u", bound);
    }
    compareStart();
    compareDeviceTime();
  }

  private void compareCalls() throws IOException {
    for (Path top : new Path[] {mounted, bound}) {
      for (int i = 0; i < DIRECTORIES * FILES_IN_EACH; i++) {
        Files.createDirectories(file(top, i).getParent());
        Files.writeString(file(top, i), "sample " + i);
      }
    }
    compareOnTrees("warm stat", "us", 5000, top -> Files.size(file(top, 0)));
    compareOnTrees(
        "open and close", "us", 2000, top -> new FileInputStream(file(top, 0).toFile()).close());
    compareOnTrees("ls -lR of 2,000 files", "ms", 1, top -> run("ls", "-lR", top));
  }

  private void compareOnTrees(String what, String unit, int calls, OnTree call) throws IOException {
    compare(what, unit, "bindfs", () -> time(call, mounted, calls), () -> time(call, bound, calls));
  }

  /** Writes twice the NAND's size in large files, and then more small ones than the NVRAM holds. */
  private void loadAndReportMemory(Process mount) throws IOException {
    for (int i = 0; i < 8; i++) {
      run("cp", large, mounted.resolve("large" + i % 2));
    }
    run("dd", "if=" + mounted.resolve("large0"), "iflag=direct", "bs=128k", "status=none");
    run("rm", mounted.resolve("large0"), mounted.resolve("large1"));
    for (int i = 0; i < MANY_FILES; i++) {
      Files.createDirectories(file(mounted, i).getParent());
      Files.write(file(mounted, i), new byte[3000]);
    }
    run("ls", "-lR", mounted);
    String status = Files.readString(Path.of("/proc/" + mount.pid() + "/status"));
    long kibibytes = Long.parseLong(status.replaceAll("(?s).*VmHWM:\\s*(\\d+).*", "$1"));
    System.out.println("| peak resident memory | " + kibibytes / 1024 + " MiB | | | |");
  }

  private void compareStart() throws IOException {
    Path java = Path.of(System.getProperty("java.home"), "bin", "java");
    Path source = scratch.resolve("Empty.java");
    Files.writeString(source, "class Empty { public static void main(String[] args) {} }");
    run(java.resolveSibling("javac"), source);
    compare(
        "start, until ready",
        "ms",
        "empty Java program",
        () -> {
          long start = System.nanoTime();
          Process mount = mount();
          long nanos = System.nanoTime() - start;
          unmount(mount);
          return nanos;
        },
        () -> time(top -> run(java, "-cp", top, "Empty"), scratch, 1));
  }

  /** The chips' time can be read only in this process, so it serves this mount itself. */
  private void compareDeviceTime() throws IOException {
    double copied = deviceNanos(this::copyThroughMount);
    double put = deviceNanos(this::put);
    print("cp of 32 MiB, modelled device time", "ms", "put", copied, put);
  }

  private static double deviceNanos(OnVolume work) throws IOException {
    try (Simulator chips =
        Simulator.inMemory(512 << 10, new NandGeometry(2048, 64, 1024), Timing.SPI)) {
      Volume.format(chips.nvram(), chips.nand(), Layout.COMPACT);
      long before = chips.cost().deviceNanos();
      try (Volume volume = Volume.mount(chips.nvram(), chips.nand(), MountOptions.defaults())) {
        work.run(volume);
      }
      return (double) (chips.cost().deviceNanos() - before);
    }
  }

  private void copyThroughMount(Volume volume) throws IOException {
    try (FuseMount mount = FuseMount.prepare(mounted)) {
      CompletableFuture<Void> ready = new CompletableFuture<>();
      CompletableFuture<Void> copied = ready.thenRunAsync(() -> copyThenStop(mount));
      mount.serve(
          volume,
          new FuseMount.Settings(false, false),
          () -> ready.complete(null),
          System.err::println);
      copied.join();
    }
  }

  private void copyThenStop(FuseMount mount) {
    try {
      run("cp", large, mounted);
    } catch (IOException e) {
      throw new IllegalStateException(e);
    } finally {
      mount.stop();
    }
  }

  /** Makes the calls that {@code minvfs put} makes. */
  private void put(Volume volume) throws IOException {
    try (OpenFile file = volume.createUnnamed(Access.FILE)) {
      file.reserve(LARGE_BYTES);
      file.write(0, ByteBuffer.wrap(Files.readAllBytes(large)));
      volume.publish(file, "/large");
    }
  }

  private Process mount() throws IOException {
    Process mount =
        command(launcher, "--board", "sim", "--image", scratch.resolve("image"), "mount", mounted)
            .start();
    if (mount.inputReader(UTF_8).readLine() == null) {
      throw new IOException("minvfs mount failed");
    }
    return mount;
  }

  private static void unmount(Process mount) {
    mount.toHandle().destroy();
    mount.onExit().join();
  }

  private static Path file(Path top, int number) {
    return top.resolve("d" + number / FILES_IN_EACH + "/f" + number % FILES_IN_EACH);
  }

  private static double time(OnTree call, Path top, int calls) throws IOException {
    long start = System.nanoTime();
    for (int i = 0; i < calls; i++) {
      call.run(top);
    }
    return (System.nanoTime() - start) / (double) calls;
  }

  private static void compare(String what, String unit, String peer, Trial ours, Trial theirs)
      throws IOException {
    double[] our = new double[ROUNDS];
    double[] their = new double[ROUNDS];
    for (int round = 0; round < ROUNDS; round++) {
      our[round] = ours.run();
      their[round] = theirs.run();
    }
    Arrays.sort(our);
    Arrays.sort(their);
    print(what, unit, peer, our[ROUNDS / 2], their[ROUNDS / 2]);
  }

  private static void print(String what, String unit, String peer, double ours, double theirs) {
    double scale = unit.equals("us") ? 1e3 : 1e6;
    System.out.printf(
        Locale.ROOT,
        "| %s | %,.1f %s | %s | %,.1f %s | %.2f |%n",
        what,
        ours / scale,
        unit,
        peer,
        theirs / scale,
        unit,
        ours / theirs);
  }

  private static void run(Object... words) throws IOException {
    Process process = command(words).redirectOutput(Redirect.DISCARD).start();
    if (process.onExit().join().exitValue() != 0) {
      throw new IOException("this failed: " + Arrays.toString(words));
    }
  }

  private static ProcessBuilder command(Object... words) {
    return new ProcessBuilder(Arrays.stream(words).map(Object::toString).toList())
        .redirectError(Redirect.INHERIT);
  }
}
