package io.minvfs.board;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;

import com.pi4j.io.spi.Spi;
import com.pi4j.io.spi.SpiBase;
import com.pi4j.io.spi.SpiBus;
import io.minvfs.hal.NandGeometry;
import io.minvfs.sim.Simulator;
import io.minvfs.sim.Timing;
import io.minvfs.sim.wire.WireChip;
import io.minvfs.sim.wire.WireNand;
import io.minvfs.sim.wire.WireNvram;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.Arrays;
import org.junit.jupiter.api.Test;

/** A board on {@link Spi} objects from a provider that MiNVFS does not know. */
class OwnSpiTest {
  private final Simulator cells =
      Simulator.inMemory(512 << 10, new NandGeometry(2048, 64, 1024), Timing.SPI);
  private final WireChip nvram = new WireNvram(cells, "MB85RS4MT");
  private final WireChip nand = new WireNand(cells, "W25N01GV");

  @Test
  void theChipsWorkAndTheDevicesStayOpen() throws IOException {
    Spi first = new WireSpi(nvram, 0, 8_000_000);
    Spi second = new WireSpi(nand, 1, 8_000_000);
    try (Board board = Board.open("pi", first, second)) {
      assertThat(board.isSimulated()).isFalse();
      board.testWires();
      board.nvram().write(5, new byte[] {7}, 0, 1);
      assertThat(board.nand().program(0, new byte[2048], 0, new byte[16])).isTrue();
    }
    byte[] stored = new byte[1];
    cells.nvram().read(5, stored, 0, 1);
    assertThat(stored).containsExactly(7);
    assertThat(cells.faults().holdsData(0)).isTrue();
  }

  @Test
  void mistakesGetTheirCure() {
    Spi first = new WireSpi(nvram, 0, 8_000_000);
    Spi second = new WireSpi(nand, 1, 8_000_000);
    assertThatIOException()
        .isThrownBy(() -> Board.open("pi", second, first))
        .withMessageContaining("swapped");
    assertThatIOException()
        .isThrownBy(() -> Board.open("pi", first, first))
        .withMessageContaining("its own chip select");
    assertThatIOException()
        .isThrownBy(() -> Board.open("pi", new WireSpi(nvram, 0, 50_000_000), second))
        .withMessageContaining("at most 40000000");
  }

  private static final class WireSpi extends SpiBase {
    private final io.minvfs.hal.spi.SpiBus wires;

    WireSpi(WireChip chip, int select, int baud) {
      super(
          null,
          Spi.newConfigBuilder(null)
              .id("own")
              .bus(SpiBus.BUS_6)
              .address(select)
              .baud(baud)
              .build());
      wires = chip.connect("own", baud);
    }

    @Override
    public int transfer(byte[] write, int writeOffset, byte[] read, int readOffset, int length) {
      byte[] frame = Arrays.copyOfRange(write, writeOffset, writeOffset + length);
      try {
        wires.transfer(frame, length);
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
      System.arraycopy(frame, 0, read, readOffset, length);
      return 0;
    }

    @Override
    public void close() {
      throw new AssertionError("the device belongs to the program");
    }

    @Override
    public int write(byte value) {
      throw new UnsupportedOperationException();
    }

    @Override
    public int write(byte[] data, int offset, int length) {
      throw new UnsupportedOperationException();
    }

    @Override
    public int read() {
      throw new UnsupportedOperationException();
    }

    @Override
    public int read(byte[] buffer, int offset, int length) {
      throw new UnsupportedOperationException();
    }
  }
}
