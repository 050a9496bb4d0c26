package io.minvfs.hal.linux;

import com.pi4j.io.spi.SpiConfig;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** A spidev device file, which Linux names by its bus and chip select. */
public record SpiDevice(int bus, int chipSelect) {
  /** The buses and chip selects that Pi4J can open. */
  private static final Pattern NAME = Pattern.compile("/dev/spidev([0-6])\\.([0-2])");

  /** Reads a name such as {@code /dev/spidev0.1}, or refuses it with a message fit for users. */
  public static SpiDevice parse(String path) {
    Matcher name = NAME.matcher(path);
    if (!name.matches()) {
      throw new IllegalArgumentException(
          "a device is /dev/spidevB.C, with a bus B from 0 to 6 and a chip select C from 0 to 2");
    }
    return new SpiDevice(Integer.parseInt(name.group(1)), Integer.parseInt(name.group(2)));
  }

  /** Returns the device that a Pi4J configuration names. */
  public static SpiDevice of(SpiConfig config) {
    return new SpiDevice(config.bus().getBus(), config.address());
  }

  /** Written out for a quick start, like {@link io.minvfs.hal.NandGeometry#equals}. */
  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof SpiDevice that && bus == that.bus && chipSelect == that.chipSelect;
  }

  @Override
  public int hashCode() {
    return bus * 31 + chipSelect;
  }

  public String path() {
    return "/dev/spidev" + bus + "." + chipSelect;
  }
}
