package io.minvfs.nio;

import static java.nio.file.StandardWatchEventKinds.ENTRY_CREATE;
import static java.nio.file.StandardWatchEventKinds.ENTRY_DELETE;
import static java.nio.file.StandardWatchEventKinds.ENTRY_MODIFY;
import static java.nio.file.StandardWatchEventKinds.OVERFLOW;

import java.io.IOException;
import java.nio.file.ClosedWatchServiceException;
import java.nio.file.NotDirectoryException;
import java.nio.file.ProviderMismatchException;
import java.nio.file.WatchEvent;
import java.nio.file.WatchKey;
import java.nio.file.WatchService;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** A queue of signalled keys. It has no thread: {@link Watches} fills it as changes are made. */
final class MinvfsWatchService implements WatchService {
  private static final Set<WatchEvent.Kind<?>> KINDS =
      Set.of(ENTRY_CREATE, ENTRY_DELETE, ENTRY_MODIFY);

  private final MinvfsFileSystem fileSystem;

  /** An empty element marks the close, and each thread that it wakes puts it back for the next. */
  private final BlockingQueue<Optional<WatchKey>> signalled = new LinkedBlockingQueue<>();

  private volatile boolean closed;

  MinvfsWatchService(MinvfsFileSystem fileSystem) {
    this.fileSystem = fileSystem;
  }

  synchronized WatchKey register(
      MinvfsPath directory, WatchEvent.Kind<?>[] events, WatchEvent.Modifier... modifiers)
      throws IOException {
    if (directory.getFileSystem() != fileSystem) {
      throw new ProviderMismatchException("the watch service belongs to another volume");
    }
    Set<WatchEvent.Kind<?>> kinds = new HashSet<>(List.of(events));
    kinds.remove(OVERFLOW);
    if (!KINDS.containsAll(kinds)) {
      throw new UnsupportedOperationException("only the standard kinds of event are supported");
    }
    if (kinds.isEmpty()) {
      throw new IllegalArgumentException("no kind of event was given");
    }
    for (WatchEvent.Modifier modifier : modifiers) {
      // These tune a polling service. The JDK accepts them on Linux, and ignores them too.
      if (!Set.of("HIGH", "MEDIUM", "LOW").contains(modifier.name())) {
        throw new UnsupportedOperationException(modifier.name() + " is not supported");
      }
    }
    requireOpen();
    MinvfsAttributes attributes = directory.tree().attributes(directory, true);
    if (!attributes.isDirectory()) {
      throw new NotDirectoryException(directory.toString());
    }
    MinvfsWatchKey key = fileSystem.watches().keyFor(this, directory, attributes.stat().inode());
    key.watchFor(kinds);
    return key;
  }

  void enqueue(WatchKey key) {
    signalled.add(Optional.of(key));
  }

  @Override
  public @Nullable WatchKey poll() {
    requireOpen();
    Optional<WatchKey> next = signalled.poll();
    return next == null ? null : unwrap(next);
  }

  @Override
  public @Nullable WatchKey poll(long timeout, TimeUnit unit) throws InterruptedException {
    requireOpen();
    Optional<WatchKey> next = signalled.poll(timeout, unit);
    return next == null ? null : unwrap(next);
  }

  @Override
  public WatchKey take() throws InterruptedException {
    requireOpen();
    return unwrap(signalled.take());
  }

  @Override
  public synchronized void close() {
    if (!closed) {
      closed = true;
      fileSystem.watches().keysOf(this).forEach(WatchKey::cancel);
      fileSystem.forget(this);
      signalled.add(Optional.empty());
    }
  }

  private WatchKey unwrap(Optional<WatchKey> next) {
    if (next.isEmpty()) {
      signalled.add(next);
      throw new ClosedWatchServiceException();
    }
    return next.get();
  }

  private void requireOpen() {
    if (closed) {
      throw new ClosedWatchServiceException();
    }
  }
}
