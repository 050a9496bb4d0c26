package io.minvfs.hal.linux;

import com.pi4j.io.spi.Spi;
import com.pi4j.io.spi.SpiConfig;
import com.pi4j.io.spi.SpiMode;
import com.pi4j.io.spi.SpiProviderBase;

/**
 * A Pi4J provider for Linux's spidev. It stands in for Pi4J's own, which fails on 32-bit systems,
 * cannot clear a mode that another program left, takes no lock, and allocates for each transfer.
 *
 * <p>It needs no Pi4J context. A context starts threads and runs shell commands to detect the
 * board. SPI needs none of that, and the application stays free to have a context of its own.
 */
public final class SpidevProvider extends SpiProviderBase {
  public SpidevProvider() {
    super("minvfs-spidev", "MiNVFS spidev provider");
  }

  /** Returns the settings that the chips need: mode 0, most significant bit first. */
  public static SpiConfig configFor(SpiDevice device, int clockHz) {
    return Spi.newConfigBuilder(null)
        .id(device.path())
        .bus(com.pi4j.io.spi.SpiBus.getByNumber(device.bus()))
        .address(device.chipSelect())
        .mode(SpiMode.MODE_0)
        .baud(clockHz)
        .build();
  }

  /** Returns the device, open and locked. */
  @Override
  public Spi create(SpiConfig config) {
    Spi spi = new Spidev(this, config, Spidev.LINUX);
    spi.open();
    return spi;
  }
}
