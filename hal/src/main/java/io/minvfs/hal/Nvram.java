package io.minvfs.hal;

import java.io.IOException;

/**
 * Byte-addressable non-volatile memory: FRAM or MRAM. It has no pages, no erase and no wear worth
 * counting.
 *
 * <p>One thread calls at a time. A thread's interrupt neither fails a call nor closes the device.
 */
public interface Nvram {
  /** Returns the capacity in bytes, without touching the chip. */
  int size();

  /**
   * Reads {@code length} bytes. The range must lie inside the chip: a real one wraps silently.
   *
   * <p>A chip that has lost its power or wiring reads as all zeros or all ones, with no error.
   *
   * @throws IOException if the bus fails; the bytes in {@code into} are then undefined
   */
  void read(int address, byte[] into, int offset, int length) throws IOException;

  /**
   * Writes {@code length} bytes in rising address order. They are durable on return. If power or
   * the bus fails on the way, some prefix is new and the rest is unchanged.
   *
   * <p>A chip that has lost its power or wiring drops the write with no error. Only reading back
   * proves that it landed.
   *
   * @throws IOException if the bus fails; any prefix, even the whole, may have been written
   */
  void write(int address, byte[] from, int offset, int length) throws IOException;

  /**
   * Returns whether the wires may flip bits, which {@link #write} puts right before it returns. A
   * write that is cut short may then leave wrong bytes in its prefix, so none should cover bytes
   * that it does not change.
   */
  default boolean isNoisy() {
    return false;
  }
}
