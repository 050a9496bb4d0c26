package io.minvfs.hal.spi;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.io.IOException;
import java.util.Arrays;
import java.util.OptionalInt;

/**
 * Measures an NVRAM's real size. A chip ignores surplus address bits, so its first bytes show again
 * at every multiple of its size.
 *
 * <p>Reading can prove a chip large, but not small: its contents may simply repeat. A chip that
 * looks too small therefore gets a marker in its first bytes, which is wiped again. A volume never
 * does. Its header does not repeat, so reading is enough, and not even a power cut can do harm.
 */
final class NvramGauge {
  private static final int WINDOW = 256;
  private static final int SMALLEST = 2048;

  /** The bits that the marker turns over. */
  private static final byte[] MARKER = {0x55, -0x56, 0x0F, -0x10, 0x33, -0x34, 0x01, -0x80};

  /** How the header of every version of a volume begins. */
  private static final byte[] VOLUME = "MiNVFS".getBytes(US_ASCII);

  private final NvramCommands chip;

  NvramGauge(NvramCommands chip) {
    this.chip = chip;
  }

  /** Returns the size, or nothing if only a marker could tell and the chip does not take it. */
  OptionalInt measure(int expected) throws IOException {
    byte[] wide = window(3, 0);
    boolean blank = Arrays.equals(wide, 0, WINDOW - 1, wide, 1, WINDOW);
    if (!blank) {
      int addressBytes = addressBytes();
      int size = wrapPoint(addressBytes);
      if (size >= expected || holdsVolume(addressBytes)) {
        return OptionalInt.of(size);
      }
    }
    return measureWithMarker(wide);
  }

  private OptionalInt measureWithMarker(byte[] wide) throws IOException {
    // The width of an address is not known yet. To a chip that takes two bytes, the third is data.
    byte[] narrow = window(2, 0);
    byte[] marked = new byte[MARKER.length];
    for (int i = 0; i < marked.length; i++) {
      marked[i] = (byte) (wide[i] ^ MARKER[i]);
    }
    chip.write(3, 0, marked, 0, marked.length);
    if (Arrays.equals(window(3, 0), wide)) {
      return OptionalInt.empty();
    }
    int addressBytes = addressBytes();
    int size = wrapPoint(addressBytes);
    chip.write(addressBytes, 0, addressBytes == 2 ? narrow : wide, 0, MARKER.length + 1);
    return OptionalInt.of(size);
  }

  private boolean holdsVolume(int addressBytes) throws IOException {
    return Arrays.equals(window(addressBytes, 0), 0, VOLUME.length, VOLUME, 0, VOLUME.length);
  }

  /** A chip that takes two address bytes ignores a third when reading. */
  private int addressBytes() throws IOException {
    return Arrays.equals(window(3, 0), window(3, 1)) ? 2 : 3;
  }

  private int wrapPoint(int addressBytes) throws IOException {
    byte[] start = window(addressBytes, 0);
    int size = 1 << (8 * addressBytes);
    while (size > SMALLEST && Arrays.equals(start, window(addressBytes, size / 2))) {
      size /= 2;
    }
    return size;
  }

  private byte[] window(int addressBytes, int address) throws IOException {
    byte[] bytes = new byte[WINDOW];
    chip.read(addressBytes, address, bytes, 0, WINDOW);
    return bytes;
  }
}
