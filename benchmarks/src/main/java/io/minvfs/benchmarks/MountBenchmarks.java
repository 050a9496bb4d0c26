package io.minvfs.benchmarks;

import io.minvfs.Minvfs;
import io.minvfs.eval.baseline.Baseline;
import io.minvfs.eval.bench.Bench;
import io.minvfs.eval.bench.Contender;
import io.minvfs.eval.bench.MeteredChips;
import io.minvfs.sim.Simulator;
import java.io.Closeable;
import java.io.IOException;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Setup;

/** Mounting a 128 MiB NAND that is 75% full. Jimfs keeps nothing, so it has no mount. */
public class MountBenchmarks extends Settings {
  @Param({Subject.MINVFS, Subject.BASELINE})
  public String fs = Subject.MINVFS;

  private final Simulator chips = Subject.newChips();
  private boolean baseline;

  @Setup
  public void fill() throws IOException {
    baseline = fs.equals(Subject.BASELINE);
    Bench.run(MeteredChips.of(chips), baseline ? Contender.BASELINE : Contender.COMPACT, "fill-75");
  }

  /** Mounts and unmounts. */
  @Benchmark
  public Closeable mount() throws IOException {
    Closeable mounted =
        baseline ? Baseline.mount(chips.nand()) : Minvfs.mount(chips.nvram(), chips.nand());
    mounted.close();
    return mounted;
  }
}
