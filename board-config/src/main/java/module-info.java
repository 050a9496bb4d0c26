import org.jspecify.annotations.NullMarked;

/** Opens the chips that a board file describes. Start at {@code io.minvfs.board.Board}. */
@NullMarked
module io.minvfs.board {
  requires transitive io.minvfs.hal;
  requires transitive io.minvfs.sim;
  requires io.minvfs.text;
  requires org.tomlj;
  requires static org.jspecify;

  // Optional for the HAL, and needed by every board with a real chip.
  requires transitive com.pi4j;
  requires io.minvfs.linux;

  exports io.minvfs.board;
}
