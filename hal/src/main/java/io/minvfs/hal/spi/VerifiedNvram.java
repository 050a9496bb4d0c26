package io.minvfs.hal.spi;

import io.minvfs.hal.Nvram;
import java.io.IOException;
import java.util.Arrays;
import java.util.Objects;

/**
 * An NVRAM behind noisy wires. Each write is read back, and sent again until it is right. Each read
 * is repeated until it comes the same twice running.
 *
 * <p>A long call goes piece by piece, in rising order, so that one wrong bit repeats one piece.
 */
public final class VerifiedNvram implements Nvram {
  /** What one pulse carries after the longest command. */
  private static final int PIECE = SpiBus.MAX_TRANSFER - 4;

  private final Nvram chip;
  private final String device;
  private final byte[] again = new byte[PIECE];

  /** Wraps a chip. Messages call it {@code device}. */
  public VerifiedNvram(Nvram chip, String device) {
    this.chip = chip;
    this.device = device;
  }

  @Override
  public int size() {
    return chip.size();
  }

  @Override
  public void read(int address, byte[] into, int offset, int length) throws IOException {
    Objects.checkFromIndexSize(address, length, size());
    Objects.checkFromIndexSize(offset, length, into.length);
    for (int done = 0; done < length; done += PIECE) {
      readPiece(address + done, into, offset + done, Math.min(PIECE, length - done));
    }
  }

  @Override
  public void write(int address, byte[] from, int offset, int length) throws IOException {
    Objects.checkFromIndexSize(address, length, size());
    Objects.checkFromIndexSize(offset, length, from.length);
    for (int done = 0; done < length; done += PIECE) {
      writePiece(address + done, from, offset + done, Math.min(PIECE, length - done));
    }
  }

  @Override
  public boolean isNoisy() {
    return true;
  }

  private void readPiece(int address, byte[] into, int offset, int length) throws IOException {
    chip.read(address, into, offset, length);
    for (int attempt = 0; attempt < Verification.ATTEMPTS; attempt++) {
      if (holds(address, into, offset, length)) {
        return;
      }
      System.arraycopy(again, 0, into, offset, length);
    }
    throw Verification.failure(device);
  }

  private void writePiece(int address, byte[] from, int offset, int length) throws IOException {
    for (int attempt = 0; attempt < Verification.ATTEMPTS; attempt++) {
      chip.write(address, from, offset, length);
      if (holds(address, from, offset, length)) {
        return;
      }
    }
    throw Verification.failure(device);
  }

  private boolean holds(int address, byte[] bytes, int offset, int length) throws IOException {
    chip.read(address, again, 0, length);
    return Arrays.equals(again, 0, length, bytes, offset, offset + length);
  }
}
