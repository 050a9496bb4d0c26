import org.jspecify.annotations.NullMarked;

/** The one place where MiNVFS calls native code. It serves the other modules, and is no API. */
@NullMarked
module io.minvfs.linux {
  requires static org.jspecify;
  requires com.sun.jna;

  exports io.minvfs.linux;
}
