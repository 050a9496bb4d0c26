package io.minvfs.eval.workload;

import java.io.Closeable;
import java.io.IOException;
import java.util.List;

/**
 * A mounted file system, as far as a trace needs one. A change to a name is durable when it
 * returns. Closing unmounts.
 */
public interface Target extends Closeable {
  /** An open regular file. Closing it forces it. */
  interface File extends Closeable {
    /** Reads into the start of {@code into}. The count is short only at the end of the file. */
    int read(long position, byte[] into, int length) throws IOException;

    /** Writes the first {@code length} bytes of {@code from}. */
    void write(long position, byte[] from, int length) throws IOException;

    /** Makes the earlier writes durable, as {@code fdatasync} does. */
    void force() throws IOException;
  }

  /** Opens a file for reading and writing. With {@code create}, a missing one is made. */
  File open(String path, boolean create) throws IOException;

  /** Returns the size of a regular file. */
  long size(String path) throws IOException;

  /** Returns the names in a directory, in no particular order. */
  List<String> list(String path) throws IOException;

  void mkdir(String path) throws IOException;

  void rmdir(String path) throws IOException;

  void unlink(String path) throws IOException;

  /** Moves a file or directory, replacing what is at {@code to} in the same step. */
  void rename(String from, String to) throws IOException;

  /** Does one short step of idle work, if there is any. Returns whether more is waiting. */
  default boolean maintain() throws IOException {
    return false;
  }
}
