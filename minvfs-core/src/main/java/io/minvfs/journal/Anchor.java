package io.minvfs.journal;

import io.minvfs.error.DamageException;
import java.io.IOException;
import java.util.Arrays;

/**
 * The journal's one mutable fact outside the log: which epoch the log's records must carry, and how
 * the last mount ended. It is stored twice, back to back, and the first is proved before the second
 * is written. A cut tears at most one copy, and the first whole copy counts.
 */
final class Anchor {
  /** The log is empty. */
  static final int CLEAN = 1;

  /** The log may hold records. */
  static final int IN_USE = 2;

  /** As {@link #IN_USE}, and the structures are half rebuilt: only a repair may go on. */
  static final int REPAIRING = 3;

  private static final Field STATE = new Field(0, 1);
  private static final Field EPOCH = STATE.next(7);
  private static final Field CRC = EPOCH.next(4);
  private static final int COPY_BYTES = 12;
  private static final int ADDRESS = Header.BYTES;

  static final int END = ADDRESS + 2 * COPY_BYTES;

  private final NvramPort nvram;
  private final Checksum checksum;
  private final byte[] bytes = new byte[2 * COPY_BYTES];
  private boolean secondCopyLags;

  Anchor(NvramPort nvram, Checksum checksum) {
    this.nvram = nvram;
    this.checksum = checksum;
  }

  void load() throws IOException {
    nvram.read(ADDRESS, bytes, 0, bytes.length);
    if (isWhole()) {
      secondCopyLags = !Arrays.equals(bytes, 0, COPY_BYTES, bytes, COPY_BYTES, bytes.length);
      return;
    }
    System.arraycopy(bytes, COPY_BYTES, bytes, 0, COPY_BYTES);
    if (!isWhole()) {
      throw new DamageException("both copies of the journal's anchor fail their checksum");
    }
  }

  int state() {
    return STATE.getInt(bytes);
  }

  long epoch() {
    return EPOCH.get(bytes);
  }

  /** Mends a second copy that a cut left behind. It must be right before anything relies on it. */
  void mend() throws IOException {
    if (secondCopyLags) {
      nvram.write(ADDRESS + COPY_BYTES, bytes, 0, COPY_BYTES);
      secondCopyLags = false;
    }
  }

  void store(int state, long epoch) throws IOException {
    mend();
    STATE.set(bytes, state);
    EPOCH.set(bytes, epoch);
    CRC.set(bytes, expectedCrc());
    System.arraycopy(bytes, 0, bytes, COPY_BYTES, COPY_BYTES);
    nvram.write(ADDRESS, bytes, 0, COPY_BYTES);
    nvram.write(ADDRESS + COPY_BYTES, bytes, 0, COPY_BYTES);
  }

  private boolean isWhole() {
    return CRC.getInt(bytes) == expectedCrc() && state() >= CLEAN && state() <= REPAIRING;
  }

  private int expectedCrc() {
    return checksum.of(ADDRESS, bytes, 0, CRC.offset());
  }
}
