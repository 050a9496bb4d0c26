package io.minvfs.hal;

/** What the chip's error correction made of a page read. */
public enum Ecc {
  /** No bit was wrong. */
  CLEAN,
  /** Bits were corrected, with room to spare. */
  CORRECTED,
  /** Bits were corrected and few more can be: the data is right, and should move soon. */
  NEAR_LIMIT,
  /** The chip says that the bytes returned are not the ones programmed. */
  UNCORRECTABLE
}
