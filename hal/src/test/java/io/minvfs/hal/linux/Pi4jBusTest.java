package io.minvfs.hal.linux;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.junit.jupiter.api.condition.OS.LINUX;
import static org.mockito.Mockito.doThrow;
import static org.mockito.Mockito.mock;
import static org.mockito.Mockito.verify;
import static org.mockito.Mockito.verifyNoMoreInteractions;
import static org.mockito.Mockito.when;

import com.pi4j.io.spi.Spi;
import com.pi4j.io.spi.SpiConfig;
import com.pi4j.io.spi.SpiMode;
import io.minvfs.hal.spi.SpiBus;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class Pi4jBusTest {
  private final Spi spi = mock(Spi.class);
  private final byte[] frame = new byte[4097];

  @Test
  void configuresTheNamedDevice() {
    SpiConfig config = Pi4jBus.configFor(SpiDevice.parse("/dev/spidev1.2"), 20_000_000);
    assertThat(config.bus().getBus()).isEqualTo(1);
    assertThat(config.getChipSelect().getChipSelect()).isEqualTo(2);
    assertThat(config.mode()).isEqualTo(SpiMode.MODE_0);
    assertThat(config.baud()).isEqualTo(20_000_000);
  }

  @Test
  void aPulseIsOneTransferAndClosingHappensOnce() throws IOException {
    when(spi.transfer(frame, 0, frame, 0, 4096)).thenReturn(4096);
    SpiBus bus = open("/dev/spidev0.1", 0);
    bus.transfer(frame, 4096);
    assertThatIllegalArgumentException().isThrownBy(() -> bus.transfer(frame, 4097));
    bus.close();
    bus.close();
    assertThatIOException()
        .isThrownBy(() -> bus.transfer(frame, 1))
        .withMessageContaining("closed");
    verify(spi).open();
    verify(spi).transfer(frame, 0, frame, 0, 4096);
    verify(spi).close();
    verifyNoMoreInteractions(spi);
  }

  @Test
  void everyWayThatPi4jFailsATransferIsAnException() throws IOException {
    when(spi.transfer(frame, 0, frame, 0, 5))
        .thenReturn(-1, 0, 4)
        .thenThrow(new com.pi4j.io.exception.IOException("x"));
    SpiBus bus = open("/dev/spidev0.1", 0);
    for (int i = 0; i < 4; i++) {
      assertThatIOException()
          .isThrownBy(() -> bus.transfer(frame, 5))
          .withMessageContaining("on /dev/spidev0.1 failed");
    }
  }

  @ParameterizedTest
  @CsvSource({
    "/dev/spidev0.1, 2, SPI is not enabled, raspi-config",
    "/dev/spidev1.0, 2, SPI is not enabled, dtoverlay",
    "/dev/spidev0.0, 13, no permission, usermod -aG spi",
    "/dev/spidev0.0, 0, refuses its SPI settings, vague"
  })
  void aFailedOpenIsDiagnosed(String device, int errno, String cause, String cure) {
    doThrow(new RuntimeException("vague")).when(spi).open();
    assertThatIOException()
        .isThrownBy(() -> open(device, errno))
        .withMessageContainingAll(device, cause, cure);
  }

  @Test
  @EnabledOnOs(LINUX)
  void theSystemGivesTheReason(@TempDir Path dir) throws IOException {
    assertThat(Pi4jBus.errnoOfOpening(dir.resolve("none").toString()))
        .isEqualTo(io.minvfs.linux.Errno.ENOENT);
    assertThat(Pi4jBus.errnoOfOpening(Files.createFile(dir.resolve("f")).toString())).isZero();
  }

  private SpiBus open(String device, int errno) throws IOException {
    return Pi4jBus.open(SpiDevice.parse(device), spi, path -> errno);
  }
}
