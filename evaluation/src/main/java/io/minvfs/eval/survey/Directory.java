package io.minvfs.eval.survey;

import java.io.Closeable;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/**
 * An open directory, read one name at a time so that its size does not matter. Names are bytes,
 * because a host's need not be text. An entry that is gone gives {@link
 * java.nio.file.NoSuchFileException}.
 */
interface Directory extends Closeable {
  /** Returns the directory's own attributes. */
  EntryStat attributes() throws IOException;

  /**
   * Moves to the next entry and returns its name, or null at the end. An unchanged directory gives
   * its entries in the same order each time it is opened.
   */
  byte @Nullable [] next() throws IOException;

  /** Returns the current entry's attributes, without following a symlink. */
  EntryStat statEntry() throws IOException;

  /**
   * Returns where the current entry, a file of this size, has data and not holes: offsets in pairs
   * of start and end. That is the whole file if there is no way to tell.
   */
  default long[] dataOfEntry(long size) throws IOException {
    return new long[] {0, size};
  }

  /** Opens the current entry, which is a directory. */
  Directory openEntry() throws IOException;
}
