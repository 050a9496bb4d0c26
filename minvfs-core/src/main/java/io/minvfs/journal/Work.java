package io.minvfs.journal;

import java.io.IOException;

/** Work that may use the chips. */
public interface Work {
  void run() throws IOException;
}
