package io.minvfs.volume;

import io.minvfs.engine.Engine;
import io.minvfs.error.DamageException;
import io.minvfs.error.Errno;
import io.minvfs.error.VolumeException;
import io.minvfs.tree.Entry;
import io.minvfs.tree.Inode;
import io.minvfs.tree.Tree;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * A position in a directory. An entry that stays in the directory for the cursor's whole life is
 * returned exactly once, whatever else is added or removed. "." and ".." are not returned.
 */
public final class DirectoryCursor implements AutoCloseable {
  private final Gate gate;
  private final Tree tree;
  private final List<DirectoryCursor> registry;
  private final int directory;
  private int next;
  private int stepsLeft;
  private boolean closed;

  /** New entries go in behind a cursor, so it can meet no more than the heap can hold at once. */
  DirectoryCursor(Gate gate, Engine engine, List<DirectoryCursor> registry, Inode directory) {
    this.gate = gate;
    this.tree = engine.tree;
    this.registry = registry;
    this.directory = directory.address();
    this.next = directory.get(Inode.CONTENT);
    this.stepsLeft = (engine.heap.end() - engine.heap.start()) / Entry.HEADER_BYTES;
    registry.add(this);
  }

  /** Returns the next entry, or null at the end. */
  public @Nullable DirectoryEntry next() throws IOException {
    return gate.call(this::advance).orElse(null);
  }

  @Override
  public void close() {
    synchronized (gate) {
      closed = true;
      registry.remove(this);
    }
  }

  /** Steps past an entry that was just removed, if the cursor rests on it. */
  void skip(int removed, int successor) {
    if (next == removed) {
      next = successor;
    }
  }

  private Optional<DirectoryEntry> advance() throws IOException {
    if (closed) {
      throw new VolumeException(Errno.EBADF);
    }
    if (next == 0) {
      return Optional.empty();
    }
    Entry entry = tree.entry(next);
    if (stepsLeft-- == 0 || entry.directory() != directory || !entry.name().isLegal()) {
      throw new DamageException("directory " + directory + "'s list of entries is broken");
    }
    next = entry.next();
    return Optional.of(new DirectoryEntry(entry.name().toString(), entry.inode()));
  }
}
