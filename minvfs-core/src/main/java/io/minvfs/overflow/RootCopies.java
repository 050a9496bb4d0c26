package io.minvfs.overflow;

import io.minvfs.error.DamageException;
import io.minvfs.journal.Checksum;
import io.minvfs.journal.Header;
import io.minvfs.journal.Journal;
import io.minvfs.journal.NvramPort;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** Keeps the two copies of the {@link Root}, so that a cut tears at most one. */
final class RootCopies {
  private final NvramPort nvram;
  private final Checksum checksum;
  private final int first;
  private final int second;
  private @Nullable Root current;
  private boolean knownEqual;

  /** During a migration, the second copy's place holds metadata of the old format. */
  private boolean secondIsTaken;

  RootCopies(NvramPort nvram, Header header, Checksum checksum) {
    this.nvram = nvram;
    this.checksum = checksum;
    this.first = Journal.LOG_ADDRESS + header.recordBytes();
    this.second = Header.backupAddress(header.nvramBytes()) - Header.ROOT_BYTES;
  }

  /** Returns the committed root, which the caller must not change. */
  Root get() throws IOException {
    Root root = current;
    if (root == null) {
      root = Root.read(nvram, first, checksum);
      root = root != null ? root : Root.read(nvram, second, checksum);
      if (root == null) {
        throw new DamageException("both copies of the overflow's root fail their checksum");
      }
      current = root;
    }
    return root;
  }

  void commit(Root root) throws IOException {
    mend();
    root.write(nvram, first, checksum);
    current = root;
    if (!secondIsTaken) {
      root.write(nvram, second, checksum);
    }
  }

  /**
   * Makes the second copy equal to the root that counts. It is what counts if the first is torn, so
   * it must be right before the first is written, and before anything relies on the root.
   */
  void mend() throws IOException {
    if (!knownEqual && !secondIsTaken && !get().equalsBytes(Root.read(nvram, second, checksum))) {
      get().write(nvram, second, checksum);
    }
    knownEqual = true;
  }

  /** Starts over, whatever the copies hold. */
  void start(Root root, boolean secondIsTaken) throws IOException {
    this.secondIsTaken = secondIsTaken;
    current = root;
    knownEqual = true;
    commit(root);
  }
}
