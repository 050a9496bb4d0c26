package io.minvfs.space;

import java.io.IOException;

/**
 * The overflow, as the budget and the collector see it. The default methods are those of a volume
 * that has none. Each that does work does one bounded step, and returns whether there was any.
 */
public interface Overflow {
  Overflow NONE = new Overflow() {};

  /** Returns the address of the first metadata that could overflow. */
  default int start() {
    return 0;
  }

  /** Returns whether the metadata reaches past the NVRAM. */
  default boolean isGrown() throws IOException {
    return false;
  }

  /** Returns the bytes of the sheets that hold anything, wherever they are. */
  default long bytesInUse() throws IOException {
    return 0;
  }

  /** Returns the bytes of table that deletions have left above few sheets, at most. */
  default long sparseNodeBytes() throws IOException {
    return 0;
  }

  /** Returns the bytes of metadata that the NVRAM has no room for. */
  default long bytes() throws IOException {
    return 0;
  }

  /** Returns the NAND pages that must be kept until deleted metadata has been cleaned away. */
  default long pagesHeld() throws IOException {
    return 0;
  }

  /** Returns how many bytes of log bring on one program, by filling it for a checkpoint. */
  default int logBytesPerProgram() {
    return Integer.MAX_VALUE;
  }

  /** Cleans, if that can still lower {@link #pagesHeld}. */
  default boolean shrink() throws IOException {
    return false;
  }

  /** Has everything that is on the NAND written again, in the course of time. */
  default void renew() throws IOException {}

  /** Returns whether a copy on the NAND was found failing, and is not replaced yet. */
  default boolean isAiling() {
    return false;
  }

  /** Cleans, if a fault, a checkpoint or {@link #renew} has asked for it. */
  default boolean catchUp() throws IOException {
    return false;
  }

  /** Cleans a little, if any is worth doing. */
  default boolean cleanSome() throws IOException {
    return false;
  }

  /** Records exactly how far the open blocks are written. */
  default void park() throws IOException {}
}
