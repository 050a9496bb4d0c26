import org.jspecify.annotations.NullMarked;

/** Reads the text that users write. It serves MiNVFS's own modules, and is no public API. */
@NullMarked
@SuppressWarnings("module") // The module that it serves is built after it.
module io.minvfs.text {
  requires static org.jspecify;

  exports io.minvfs.text to
      io.minvfs.board;
}
