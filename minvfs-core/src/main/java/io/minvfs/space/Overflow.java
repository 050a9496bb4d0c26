package io.minvfs.space;

import java.io.IOException;

/**
 * The overflow, as the quota and the collector see it. The default methods are those of a volume
 * that has none.
 */
public interface Overflow {
  Overflow NONE = new Overflow() {};

  default boolean exists() {
    return false;
  }

  /** Returns whether the metadata reaches past the NVRAM. */
  default boolean isGrown() throws IOException {
    return false;
  }

  /** Says whether the NAND keeps blocks for a heap that has not grown yet. */
  default void allowGrowth(boolean allowed) {}

  /** Returns the bytes of the sheets that hold anything, wherever they are. */
  default long bytesInUse() throws IOException {
    return 0;
  }

  /** Returns the bytes of metadata that the NVRAM has no room for. */
  default long bytes() throws IOException {
    return 0;
  }

  /** Returns the heap's roomy free bytes that lie in sheets which are paid for. */
  default long paidFor(int roomyBytes) throws IOException {
    return roomyBytes;
  }

  /** Returns the pages that the metadata, and this many bytes more, are charged. */
  default long chargedPages(long moreBytes) throws IOException {
    return 0;
  }

  /** Returns the pages to set aside, spare ones included, for the same. */
  default long keptPages(long moreBytes) throws IOException {
    return 0;
  }

  /**
   * Returns the pages that the name, inode and map of a file as large as the chip would be charged.
   */
  default long pagesForOneFile() {
    return 0;
  }

  /** Returns the blocks that must be empty of file data, for the same. */
  default int blocksFor(long moreBytes) throws IOException {
    return 0;
  }

  /** Returns the blocks that must be kept until deleted metadata has been cleaned away. */
  default int blocksKept() throws IOException {
    return 0;
  }

  /** Cleans until {@link #blocksKept} is as low as it can be. Returns whether it fell. */
  default boolean shrink() throws IOException {
    return false;
  }

  /** Has everything that is on the NAND written again, in the course of time. */
  default void renew() throws IOException {}

  /** Returns whether a copy on the NAND was found failing, or a checkpoint left cleaning undone. */
  default boolean wantsARound() {
    return false;
  }

  /**
   * Does a round of the cleaning that a fault, a checkpoint or {@link #renew} asks for, if any is
   * left.
   */
  default boolean heal() throws IOException {
    return false;
  }

  /** Does a short step of cleaning, if any is worth doing. Returns whether it did. */
  default boolean cleanSome() throws IOException {
    return false;
  }

  /** Records exactly how far the open blocks are written. */
  default void park() throws IOException {}
}
