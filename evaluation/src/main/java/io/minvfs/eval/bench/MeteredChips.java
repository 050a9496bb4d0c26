package io.minvfs.eval.bench;

import io.minvfs.board.Board;
import io.minvfs.hal.Nand;
import io.minvfs.hal.Nvram;
import io.minvfs.sim.Cost;
import io.minvfs.sim.Simulator;
import java.util.function.Supplier;

/** Two chips to experiment on, and the counters at their HAL. Experiments format them. */
public record MeteredChips(Nvram nvram, Nand nand, Supplier<Cost> counters) {
  /** Takes a board's chips. The caller still closes the board. */
  public static MeteredChips of(Board board) {
    return new MeteredChips(board.nvram(), board.nand(), board::cost);
  }

  /** Takes a simulator's chips. */
  public static MeteredChips of(Simulator simulator) {
    return new MeteredChips(simulator.nvram(), simulator.nand(), simulator::cost);
  }

  Cost cost() {
    return counters.get();
  }
}
