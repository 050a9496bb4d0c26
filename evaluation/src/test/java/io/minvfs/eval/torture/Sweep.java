package io.minvfs.eval.torture;

import static io.minvfs.eval.torture.Trials.run;

import io.minvfs.eval.chips.ForwardingNand;
import io.minvfs.sim.Cost;
import io.minvfs.sim.Simulator;
import io.minvfs.sim.Tear;
import java.io.IOException;
import java.util.List;
import java.util.function.Function;
import java.util.function.Predicate;

/** Runs a scenario once for every point at which a fault can strike it. */
final class Sweep {
  private static final int THREADS = 2;

  /** Unless the run is exhaustive, a long scenario is cut at one in so many of its later points. */
  private static final int STRIDE = Boolean.getBoolean("minvfs.exhaustive") ? 1 : 9;

  private static final int FIRST_POINTS = 220;

  private final Stage stage;
  private final Scenario scenario;
  private final Chips.Connector connector;

  Sweep(Stage stage, Scenario scenario) {
    this(stage, scenario, Chips.Connector.DIRECT);
  }

  Sweep(Stage stage, Scenario scenario, Chips.Connector connector) {
    this.stage = stage;
    this.scenario = scenario;
    this.connector = connector;
  }

  /** Returns the work of the scenario's steps when nothing goes wrong. */
  Cost undisturbed() throws IOException {
    return undisturbedOn(stage.chips.copy());
  }

  /** The same on a copy of the stage's chips, which the caller can then look at. */
  Cost undisturbedOn(Simulator chips) throws IOException {
    Trial trial = begin(chips);
    Cost before = chips.cost();
    run(trial, scenario.steps().toArray(Step[]::new));
    return chips.cost().minus(before);
  }

  /** Cuts at every NVRAM byte, and in every NAND operation with every tear. Returns the count. */
  int cutEverywhere() {
    return cutEverywhere(point -> List.of(new Event.CutAfter(point)), 1);
  }

  /** Cuts after the scenario's lead-up, then cuts the recovery and the steps at every point. */
  int cutRecoveryEverywhere() {
    return cutEverywhere(point -> List.of(new Event.CutInRecovery(point), new Event.CutNow()), 2);
  }

  private int cutEverywhere(Function<Integer, List<Step>> trap, int cutsInTrap) {
    return Trials.inParallel(THREADS, first -> cutFrom(first, trap, cutsInTrap));
  }

  private int cutFrom(int first, Function<Integer, List<Step>> trap, int cutsInTrap)
      throws IOException {
    int cuts = 0;
    for (int point = first; ; point += point < FIRST_POINTS ? THREADS : THREADS * STRIDE) {
      for (Tear tear : Tear.values()) {
        Simulator chips = stage.chips.copy();
        chips.faults().tearAs(tear);
        TearWatch watch = new TearWatch();
        Trial trial = begin(chips, watch);
        long goal = trial.tally.cuts + cutsInTrap;
        watch.torn = false;
        if (!strike(trial, trap.apply(point), tally -> tally.cuts == goal)) {
          return cuts;
        }
        cuts++;
        if (!watch.torn) {
          break;
        }
      }
    }
  }

  /** Fails the bus in every call on either chip. Returns the count. */
  int failBusEverywhere() throws IOException {
    for (int call = 0; ; call++) {
      Simulator chips = stage.chips.copy();
      chips.faults().seed(call);
      Trial trial = begin(chips);
      Step error = new Event.BusError(call);
      // A reboot cancels an error that is still to come, so only a count can tell after one.
      Predicate<Tally> struck =
          tally -> tally.mounts == 0 ? !chips.faults().isBusErrorPending() : tally.errors > 0;
      if (!strike(trial, List.of(error), struck)) {
        return call;
      }
    }
  }

  /** Runs the steps until the trap has sprung, then checks all. Returns false if it never does. */
  private boolean strike(Trial trial, List<Step> trap, Predicate<Tally> sprung) throws IOException {
    try {
      for (Step step : trap) {
        step.happenTo(trial);
      }
      for (Step step : scenario.steps()) {
        if (!sprung.test(trial.tally)) {
          step.happenTo(trial);
        }
      }
      if (!sprung.test(trial.tally)) {
        return false;
      }
      if (trial.isArmed()) {
        trial.remount();
      }
      trial.requireNoLeak();
      return true;
    } catch (IOException | RuntimeException e) {
      throw new Mismatch(scenario.name() + " with " + trap + ": " + e.getMessage(), e);
    }
  }

  private Trial begin(Simulator chips) throws IOException {
    return begin(chips, new TearWatch());
  }

  private Trial begin(Simulator chips, TearWatch watch) throws IOException {
    Trial trial = stage.fork(chips, watch);
    run(trial, scenario.before().toArray(Step[]::new));
    return trial;
  }

  /** Notes whether a cut fell in a program or erase, where the kind of tear matters. */
  private final class TearWatch implements Chips.Connector {
    private long stepsAtChange = -1;
    boolean torn;

    @Override
    public Chips connect(Simulator simulator) throws IOException {
      // A program or erase that finished would have counted as a step.
      torn |= simulator.steps() == stepsAtChange;
      Chips chips = connector.connect(simulator);
      return new Chips(
          chips.nvram(),
          new ForwardingNand(chips.nand()) {
            @Override
            protected void beforeChange() {
              stepsAtChange = simulator.steps();
            }
          });
    }
  }
}
