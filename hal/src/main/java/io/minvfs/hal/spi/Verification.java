package io.minvfs.hal.spi;

import java.io.IOException;

/**
 * What {@code verify = true} means for both chips: how often to try, and what to say after that.
 */
final class Verification {
  /** Enough for wires that spoil one transfer in ten. More would only hide a broken one. */
  static final int ATTEMPTS = 16;

  private Verification() {}

  static IOException failure(String device) {
    return new IOException(
        "the bytes to and from "
            + device
            + " differed in "
            + ATTEMPTS
            + " attempts; check its supply, shorten the wires, or lower clock_hz in the board file");
  }
}
