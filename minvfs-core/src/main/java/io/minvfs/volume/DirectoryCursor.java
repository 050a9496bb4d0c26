package io.minvfs.volume;

import io.minvfs.error.Errno;
import io.minvfs.error.VolumeException;
import io.minvfs.tree.Listing;
import java.io.IOException;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * A position in a directory. An entry that stays in the directory for the cursor's whole life is
 * returned exactly once, and one that is added meanwhile is not. "." and ".." are not returned.
 */
public final class DirectoryCursor implements AutoCloseable {
  private final Gate gate;
  private final Listing listing;
  private boolean closed;

  DirectoryCursor(Gate gate, Listing listing) {
    this.gate = gate;
    this.listing = listing;
  }

  /** Returns the next entry, or null at the end. */
  public @Nullable DirectoryEntry next() throws IOException {
    return gate.call(this::advance).orElse(null);
  }

  @Override
  public void close() {
    gate.alone(
        () -> {
          closed = true;
          listing.close();
        });
  }

  private Optional<DirectoryEntry> advance() throws IOException {
    if (closed) {
      throw new VolumeException(Errno.EBADF);
    }
    return Optional.ofNullable(listing.next())
        .map(entry -> new DirectoryEntry(entry.name().toString(), entry.inode()));
  }
}
