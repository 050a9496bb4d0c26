package io.minvfs.eval.torture;

import io.minvfs.Layout;
import io.minvfs.hal.NandGeometry;
import io.minvfs.layout.Shape;
import io.minvfs.overflow.FramePlan;
import io.minvfs.sim.Simulator;
import io.minvfs.sim.Timing;
import io.minvfs.space.Tariff;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/**
 * Random operations, power cuts and chip faults against a model of what was acknowledged. A run is
 * a series of rounds, each on a newly formatted volume. Each round's seed follows from the last, so
 * a run that starts from a failing round's seed replays that round alone.
 */
public final class Torture {
  private static final int CUTS_IN_A_ROUND = 100;
  private static final int MOST_FAILURES = 3;
  private static final int MOST_BEYOND_NVRAM = 4096;
  private static final int HANG_MINUTES = 10;
  private static final List<Integer> TINY_NVRAM_KIB = List.of(10, 12, 16, 32);

  private Torture() {}

  /**
   * What to run.
   *
   * @param layout null for both
   * @param progress told of the cuts made so far, after each round
   */
  public record Options(long cuts, long seed, @Nullable Layout layout, LongConsumer progress) {
    /** Options with no report of progress. */
    public Options(long cuts, long seed, @Nullable Layout layout) {
      this(cuts, seed, layout, done -> {});
    }
  }

  /**
   * A broken guarantee. A run with this {@code seed} and these {@code cuts} meets it again.
   *
   * @param setup the chips, the layout and the mount options
   * @param script the fewest steps found that lead to it from a format
   */
  public record Failure(long seed, int cuts, String setup, String cause, List<String> script) {}

  /**
   * What a run did. It stops early after a few failures.
   *
   * @param cutsInNand the cuts that fell inside a program or an erase
   * @param cutsInOverflow the cuts after which some metadata lay on the NAND
   * @param roundsInOverflow the rounds that had such a cut
   * @param metadataRuined the faults that ruined a page or a block of metadata
   * @param faults worn blocks, damaged pages, bus errors and lost chips
   * @param refusals operations that met a full volume
   */
  public record Result(
      long cuts,
      long cutsInNand,
      long cutsInOverflow,
      long rounds,
      long roundsInOverflow,
      long metadataRuined,
      long operations,
      long refusals,
      long erases,
      long faults,
      List<Failure> failures) {}

  /**
   * Runs on simulated chips in memory, on every core. A large NAND seldom fills or collects, so one
   * round in eight has the given one, one has its page and block size with few blocks, and the rest
   * have a tiny one. Every {@code compact} round has the given NVRAM. A {@code paper} round with a
   * tiny NAND has a tiny NVRAM too, so that it meets its ceiling.
   */
  public static Result onSimulatedBoard(Options options, int nvramBytes, NandGeometry geometry) {
    Round.Rigs rigs =
        (random, layout) -> new SimulatedRig(chipsFor(random, layout, nvramBytes, geometry));
    return run(options, rigs, Runtime.getRuntime().availableProcessors(), true);
  }

  private static Simulator chipsFor(
      SplittableRandom random, Layout layout, int nvramBytes, NandGeometry board) {
    int kind = random.nextInt(8);
    if (kind == 0) {
      return Simulator.inMemory(nvramBytes, board, Timing.SPI);
    }
    NandGeometry nand =
        kind == 1
            ? new NandGeometry(board.pageSize(), board.pagesPerBlock(), random.nextInt(10, 14))
            : new NandGeometry(
                256 << random.nextInt(4), 4 << random.nextInt(3), random.nextInt(16, 65));
    if (layout == Layout.PAPER && kind > 1) {
      nvramBytes = TINY_NVRAM_KIB.get(random.nextInt(TINY_NVRAM_KIB.size())) << 10;
    } else if (layout == Layout.COMPACT && random.nextInt(8) > 0) {
      nand = withRoomToOverflow(nand, nvramBytes);
    }
    return Simulator.inMemory(nvramBytes, nand, Timing.SPI);
  }

  /** Adds the blocks that the overflow keeps. For a large NVRAM they are made larger first. */
  private static NandGeometry withRoomToOverflow(NandGeometry nand, int nvramBytes) {
    if (nand.pageSize() * nand.pagesPerBlock() < nvramBytes / 32 && nand.pageSize() < 2048) {
      return withRoomToOverflow(
          new NandGeometry(2 * nand.pageSize(), nand.pagesPerBlock(), nand.blocks()), nvramBytes);
    }
    FramePlan frames = FramePlan.of(nvramBytes, Shape.COMPACT.logBytes(nvramBytes, nand), nand);
    Tariff tariff = new Tariff(nand, nand.blocks(), frames);
    long metadata = nvramBytes + MOST_BEYOND_NVRAM + tariff.bufferBytes();
    int kept = (int) (tariff.overflowPages(metadata) / nand.pagesPerBlock());
    NandGeometry roomy =
        new NandGeometry(nand.pageSize(), nand.pagesPerBlock(), nand.blocks() + kept);
    while (!Tariff.affordsOverflow(roomy)) {
      roomy = new NandGeometry(nand.pageSize(), nand.pagesPerBlock(), roomy.blocks() + 1);
    }
    return roomy;
  }

  /**
   * Runs each round on a copy of {@code blank}, which must be in memory, through whatever {@code
   * connector} puts in front of it. The connector is called from one thread at a time.
   */
  public static Result run(Options options, Simulator blank, Chips.Connector connector) {
    return run(options, (random, layout) -> new SimulatedRig(blank.copy(), connector), 1, true);
  }

  /**
   * Runs on real chips, and destroys their contents. Software cannot cut their power, so a cut
   * stops all traffic instead, even in the middle of an NVRAM write. No fault is injected.
   */
  public static Result onRealChips(Options options, Chips chips) {
    return run(options, (random, layout) -> new RealRig(chips), 1, false);
  }

  private static Result run(Options options, Round.Rigs rigs, int threads, boolean shrink) {
    record Running(Round round, int cuts, Future<@Nullable Failure> failure) {}

    ExecutorService pool = Executors.newFixedThreadPool(threads, Torture::daemon);
    Deque<Running> running = new ArrayDeque<>();
    List<Failure> failures = new ArrayList<>();
    Tally total = new Tally();
    long seed = options.seed();
    long unplanned = options.cuts();
    try {
      while ((unplanned > 0 || !running.isEmpty()) && failures.size() < MOST_FAILURES) {
        while (unplanned > 0 && running.size() < 4 * threads - 3) {
          Round round = new Round(seed, options.layout(), rigs);
          int cuts = (int) Math.min(CUTS_IN_A_ROUND, unplanned);
          running.add(new Running(round, cuts, pool.submit(() -> round.run(cuts, shrink))));
          unplanned -= cuts;
          seed = new SplittableRandom(~seed).nextLong() >>> 16;
        }
        Running next = running.remove();
        try {
          Failure failure = next.failure().get(HANG_MINUTES, TimeUnit.MINUTES);
          if (failure != null) {
            failures.add(failure);
          }
        } catch (TimeoutException | ExecutionException e) {
          String cause = e instanceof TimeoutException ? "the round hung" : "" + e.getCause();
          failures.add(next.round().failure(next.cuts(), cause, List.of()));
          break;
        }
        total.add(next.round().tally());
        options.progress().accept(total.cuts);
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    } finally {
      pool.shutdownNow();
    }
    return new Result(
        total.cuts,
        total.cutsInNand,
        total.cutsInOverflow,
        total.rounds,
        total.roundsInOverflow,
        total.metadataRuined,
        total.operations,
        total.refusals,
        total.erases,
        total.faults,
        List.copyOf(failures));
  }

  private static Thread daemon(Runnable task) {
    Thread thread = new Thread(task, "torture");
    thread.setDaemon(true);
    return thread;
  }
}
