package io.minvfs.board.device;

import com.pi4j.io.spi.Spi;
import io.minvfs.hal.linux.Pi4jBus;
import io.minvfs.hal.linux.SpiDevice;
import io.minvfs.hal.spi.SpiBus;
import java.io.IOException;

/** A machine's SPI devices. Tests put simulated wires in their place. */
@FunctionalInterface
public interface Buses {
  /** Returns the spidev devices of this machine. */
  static Buses real() {
    return Pi4jBus::open;
  }

  /** Returns a program's own two devices, which keep the clocks that it gave them. */
  static Buses borrowed(Spi first, Spi second) {
    return (device, clockHz) ->
        Pi4jBus.borrow(device.equals(SpiDevice.of(first.config())) ? first : second);
  }

  /** Opens a device and locks it against other users, without sending anything. */
  SpiBus open(SpiDevice device, int clockHz) throws IOException;
}
