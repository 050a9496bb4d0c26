package io.minvfs.sim;

/** The kinds of HAL call that differ in cost. */
enum Call {
  NVRAM_READ,
  NVRAM_WRITE,
  /** A further command of a read that is too long for one SPI transfer. */
  NVRAM_READ_MORE,
  NVRAM_WRITE_MORE,
  READ,
  READ_PART,
  READ_TAG,
  READ_MARKER,
  PROGRAM,
  COPY,
  CLEAR_TAG,
  ERASE,
  CONFIRM;

  boolean isNvram() {
    return this == NVRAM_READ
        || this == NVRAM_WRITE
        || this == NVRAM_READ_MORE
        || this == NVRAM_WRITE_MORE;
  }
}
