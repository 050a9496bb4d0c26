package io.minvfs.hal.linux;

import com.pi4j.io.spi.Spi;
import com.pi4j.io.spi.SpiConfig;
import com.pi4j.io.spi.SpiMode;
import com.pi4j.plugin.linuxfs.provider.spi.LinuxFsSpi;
import com.pi4j.plugin.linuxfs.provider.spi.LinuxFsSpiProvider;
import io.minvfs.hal.spi.SpiBus;
import io.minvfs.linux.Errno;
import io.minvfs.linux.Libc;
import java.io.IOException;
import java.util.function.ToIntFunction;

/**
 * A spidev device, through Pi4J's Linux provider.
 *
 * <p>It uses the provider without a Pi4J context. A context starts threads, runs shell commands to
 * detect the board, and closes its devices again at shutdown, when their descriptors may belong to
 * other files. SPI needs none of that, and the application stays free to have a context of its own.
 */
public final class Pi4jBus implements SpiBus {
  private final String name;
  private final Spi spi;
  private boolean closed;

  private Pi4jBus(String name, Spi spi) {
    this.name = name;
    this.spi = spi;
  }

  /** Opens a device. A failure says whether SPI is off or the user lacks permission. */
  public static SpiBus open(SpiDevice device, int clockHz) throws IOException {
    Libc.require(device.path());
    Spi spi = new LinuxFsSpi(LinuxFsSpiProvider.newInstance(), configFor(device, clockHz));
    return open(device, spi, Pi4jBus::errnoOfOpening);
  }

  static SpiBus open(SpiDevice device, Spi spi, ToIntFunction<String> errnoOfOpening)
      throws IOException {
    try {
      spi.open();
    } catch (RuntimeException e) {
      // Pi4J has one message for every cause, so ask the system again.
      throw new IOException(explain(device, errnoOfOpening.applyAsInt(device.path()), e), e);
    }
    return new Pi4jBus(device.path(), spi);
  }

  static SpiConfig configFor(SpiDevice device, int clockHz) {
    return Spi.newConfigBuilder(null)
        .id(device.path())
        .bus(com.pi4j.io.spi.SpiBus.getByNumber(device.bus()))
        .address(device.chipSelect())
        .mode(SpiMode.MODE_0)
        .baud(clockHz)
        .build();
  }

  static int errnoOfOpening(String path) {
    int fd = Libc.open(path, Libc.O_RDWR);
    if (fd < 0) {
      return Errno.last();
    }
    Libc.close(fd);
    return 0;
  }

  private static String explain(SpiDevice device, int errno, RuntimeException failure) {
    String path = device.path();
    return switch (errno) {
      case Errno.ENOENT ->
          "SPI is not enabled: "
              + path
              + " does not exist; "
              + (device.bus() == 0 && device.chipSelect() < 2
                  ? "run 'sudo raspi-config nonint do_spi 0', or put dtparam=spi=on in config.txt and reboot"
                  : "enable it with a dtoverlay line in config.txt and reboot, or correct the board file");
      case Errno.EACCES, Errno.EPERM ->
          "no permission to open " + path + "; run 'sudo usermod -aG spi $USER' and log in again";
      case 0 ->
          path
              + " refuses its SPI settings ("
              + failure.getMessage()
              + "); check that it is a spidev device, and clock_hz in the board file";
      default ->
          "cannot open "
              + path
              + ": "
              + Errno.describe(errno)
              + "; see dmesg for the SPI driver's reason";
    };
  }

  @Override
  public String name() {
    return name;
  }

  /** Always uses Pi4J's {@code transfer}, which reports a failure by its result alone. */
  @Override
  public synchronized void transfer(byte[] frame, int length) throws IOException {
    if (closed) {
      throw new IOException(name + " is closed; open the board again");
    }
    if (length < 1 || length > MAX_TRANSFER) {
      throw new IllegalArgumentException(
          "a transfer of " + length + " bytes does not fit one pulse");
    }
    int transferred;
    try {
      transferred = spi.transfer(frame, 0, frame, 0, length);
    } catch (RuntimeException e) {
      throw new IOException(failure(length), e);
    }
    if (transferred != length) {
      throw new IOException(failure(length));
    }
  }

  /** Closes once: Pi4J would close the descriptor's number again, whoever has it by then. */
  @Override
  public synchronized void close() {
    if (!closed) {
      closed = true;
      spi.close();
    }
  }

  private String failure(int length) {
    return "a transfer of "
        + length
        + " bytes on "
        + name
        + " failed; see dmesg for the reason, and check that spidev.bufsiz is at least "
        + MAX_TRANSFER;
  }
}
