package io.minvfs.hal.spi;

import io.minvfs.hal.Nvram;
import io.minvfs.hal.chip.NvramPart;
import io.minvfs.hal.spi.WiringException.Finding;
import java.io.IOException;
import java.util.Objects;
import java.util.OptionalInt;

/**
 * The driver for SPI FRAM and MRAM. A read is one pulse and a write two, for up to about 4 KiB.
 *
 * <p>These chips drop a write to a protected range and wrap an address past their end, both without
 * a sign. So the driver makes sure of the size when it opens the chip, and lifts block protection
 * before its first write. It does not read writes back: the journal does, where it counts.
 */
public final class SpiNvram implements Nvram {
  private final String device;
  private final NvramCommands chip;
  private final NvramPart part;
  private final String id;
  private final int size;
  private final int addressBytes;
  private boolean writable;

  private SpiNvram(String device, NvramCommands chip, NvramPart part, String id, int size) {
    this.device = device;
    this.chip = chip;
    this.part = part;
    this.id = id;
    this.size = size;
    this.addressBytes = part.addressBytes();
  }

  /**
   * Checks that the expected chip is there. The caller still owns the bus.
   *
   * @throws WiringException if it is not
   */
  public static SpiNvram open(SpiBus bus, NvramPart expected) throws IOException {
    ChipId id = ChipId.read(bus);
    NvramPart part = id.asNvram(expected);
    NvramCommands chip = new NvramCommands(bus);
    // A sleeping MRAM leaves the line floating, which may read as noise.
    if (id.nvram().isEmpty()) {
      chip.wake();
    }
    if (!chip.latchWorks()) {
      throw id.isSilence()
          ? id.silence("NVRAM")
          : new WiringException(
              Finding.NOISE,
              "the chip on "
                  + bus.name()
                  + " ignores the write enable command; check that it is an FRAM or MRAM, and check its wires");
    }
    SpiNvram nvram =
        new SpiNvram(bus.name(), chip, part, id.isSilence() ? "" : id.nvramId(), expected.size());
    nvram.requireSize();
    nvram.writable = nvram.protectedBytes() == 0;
    return nvram;
  }

  @Override
  public int size() {
    return size;
  }

  @Override
  public void read(int address, byte[] into, int offset, int length) throws IOException {
    Objects.checkFromIndexSize(address, length, size);
    Objects.checkFromIndexSize(offset, length, into.length);
    chip.read(addressBytes, address, into, offset, length);
  }

  @Override
  public void write(int address, byte[] from, int offset, int length) throws IOException {
    Objects.checkFromIndexSize(address, length, size);
    Objects.checkFromIndexSize(offset, length, from.length);
    if (!writable) {
      liftProtection();
      requireSize();
      writable = true;
    }
    chip.write(addressBytes, address, from, offset, length);
  }

  /** Returns the part that answered, or the expected one if its ID does not tell. */
  public NvramPart part() {
    return part;
  }

  /** Returns the chip's ID in hex, or an empty string if it has none. */
  public String id() {
    return id;
  }

  /** Returns how many bytes at the top of the chip are write-protected. */
  public int protectedBytes() throws IOException {
    int level = (chip.status() & NvramCommands.BLOCK_PROTECTION) >> 2;
    return level == 0 ? 0 : part.size() >> (3 - level);
  }

  /**
   * Finds the size from where addresses wrap, leaving the contents as they were. Returns nothing if
   * the contents do not show it and the chip is wholly write-protected.
   */
  public OptionalInt measureSize() throws IOException {
    return new NvramGauge(chip).measure(size);
  }

  /** Fails as the first write would if the protection cannot be lifted, but leaves it in place. */
  public void checkWritable() throws IOException {
    int status = chip.status();
    if ((status & NvramCommands.BLOCK_PROTECTION) != 0) {
      liftProtection();
      chip.writeStatus(status);
    }
  }

  private void liftProtection() throws IOException {
    chip.writeStatus(0);
    if (protectedBytes() != 0) {
      throw new IOException(
          "the NVRAM on "
              + device
              + " is write-protected and its WP# pin holds it so; tie WP# to 3.3 V");
    }
  }

  /** Without a known ID, only a measurement stands between a wrong board file and a lost volume. */
  private void requireSize() throws IOException {
    if (part.answers(id)) {
      return;
    }
    int real = measureSize().orElse(part.size());
    if (real < size || NvramPart.unlisted(real).addressBytes() != addressBytes) {
      throw new WiringException(
          Finding.OTHER_PART,
          "the NVRAM on "
              + device
              + " holds "
              + real
              + " bytes, not "
              + size
              + "; name the right chip in the board file, or put size = \""
              + real / 1024
              + "K\"");
    }
  }
}
