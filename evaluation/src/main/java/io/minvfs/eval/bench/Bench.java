package io.minvfs.eval.bench;

import io.minvfs.error.Errno;
import io.minvfs.error.VolumeException;
import io.minvfs.eval.workload.Replayer;
import io.minvfs.eval.workload.Target;
import io.minvfs.eval.workload.Trace;
import io.minvfs.eval.workload.TraceStep;
import io.minvfs.eval.workload.Workloads;
import io.minvfs.sim.Cost;
import java.io.IOException;
import java.util.Set;

/** Formats the chips, replays a trace on them, and reads the counters at the HAL. */
public final class Bench {
  /** Variations on a run. */
  public enum Option {
    /** Close the file after each line. */
    REOPEN,
    /** After counting has ended, mount again and check every name and byte. */
    VERIFY
  }

  private final MeteredChips rig;
  private Cost atMark = Cost.ZERO;
  private long nanosAtMark;
  private Latency.Histogram writes = new Latency.Histogram();

  private Bench(MeteredChips rig) {
    this.rig = rig;
  }

  /** Runs and verifies one of the {@link Workloads}. See {@link #isNoSpace} for one too large. */
  public static RunResult run(MeteredChips rig, Contender contender, String workload)
      throws IOException {
    Trace trace = Workloads.named(workload, rig.nand().geometry());
    return run(rig, contender, trace, Set.of(Option.VERIFY));
  }

  /** Runs any trace. */
  public static RunResult run(
      MeteredChips rig, Contender contender, Trace trace, Set<Option> options) throws IOException {
    return new Bench(rig).measure(contender, trace, options);
  }

  /** Returns whether a run failed because it does not fit the chips. The message says which. */
  public static boolean isNoSpace(IOException failure) {
    return failure instanceof VolumeException refusal && refusal.errno() == Errno.ENOSPC;
  }

  private RunResult measure(Contender contender, Trace trace, Set<Option> options)
      throws IOException {
    Cost start = rig.cost();
    Replayer replayer;
    try (Target target = contender.format(rig.nvram(), rig.nand())) {
      replayer = new Replayer(target, options.contains(Option.REOPEN));
      mark();
      trace.play(step -> play(replayer, step));
      replayer.closeFiles();
    }
    double wallMillis = (System.nanoTime() - nanosAtMark) / 1e6;
    Cost cost = rig.cost().minus(atMark);
    if (options.contains(Option.VERIFY)) {
      try (Target remounted = contender.mount(rig.nvram(), rig.nand())) {
        replayer.verify(remounted);
      }
    }
    return new RunResult(cost, atMark.minus(start), wallMillis, writes.summary());
  }

  private void play(Replayer replayer, TraceStep step) throws IOException {
    if (step instanceof TraceStep.Mark) {
      mark();
    } else if (step instanceof TraceStep.Write) {
      long before = rig.cost().deviceNanos();
      replayer.accept(step);
      writes.add(rig.cost().deviceNanos() - before);
    } else {
      replayer.accept(step);
    }
  }

  private void mark() {
    atMark = rig.cost();
    writes = new Latency.Histogram();
    nanosAtMark = System.nanoTime();
  }
}
