package io.minvfs.journal;

import java.io.IOException;

/**
 * Where journalled bytes live when they are not in the log. Replaying a log record twice does no
 * harm, so a home may take in committed changes in any order and at any time, and a cut may stop it
 * anywhere: each byte must then hold its old or its new value.
 */
public interface Home {
  /** Returns the address after the last that a transaction may write. */
  int end();

  void read(int address, byte[] into, int offset, int length) throws IOException;

  /**
   * Takes in every change. No write waits for the last checkpoint of a mount, so that one may
   * prepare for the next mounts too.
   */
  void absorb(LineCache changes, boolean isLast) throws IOException;

  /** Takes in a few changes, at least one, for a caller that must not be busy for long. */
  void absorbSome(LineCache changes) throws IOException;

  /** Returns whether the changes are as many as one checkpoint should have to take in. */
  boolean isBacklogged(LineCache changes) throws IOException;

  /** Is told that a checkpoint has ended. */
  default void noteEpoch() {}

  /** Drops whatever it has cached of the NVRAM, in case the bus garbled it. */
  default void forgetFetched() {}
}
