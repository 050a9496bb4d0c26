import org.jspecify.annotations.NullMarked;

/** The two chip interfaces that MiNVFS runs on, and the drivers behind them. */
@NullMarked
@SuppressWarnings("module") // The modules that the drivers are exported to are built later.
module io.minvfs.hal {
  requires static org.jspecify;
  requires static com.pi4j;
  requires static io.minvfs.linux;

  exports io.minvfs.hal;
  exports io.minvfs.hal.chip to
      io.minvfs.board,
      io.minvfs.sim;
  exports io.minvfs.hal.spi to
      io.minvfs.board,
      io.minvfs.sim;
  exports io.minvfs.hal.linux to
      io.minvfs.board;
}
