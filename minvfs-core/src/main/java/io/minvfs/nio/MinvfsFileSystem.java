package io.minvfs.nio;

import io.minvfs.error.VolumeException;
import io.minvfs.volume.Volume;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.ClosedFileSystemException;
import java.nio.file.FileStore;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Path;
import java.nio.file.PathMatcher;
import java.nio.file.WatchService;
import java.nio.file.attribute.UserPrincipalLookupService;
import java.nio.file.spi.FileSystemProvider;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;

/**
 * One mounted volume. It owns the volume and all that is open on it: channels, directory streams
 * and watch services close when it does.
 */
final class MinvfsFileSystem extends FileSystem {
  private final Volume volume;
  private final MinvfsPath root = new MinvfsPath(this, "/");
  private final Watches watches;
  private final FileTree tree;
  private final FileLocks locks = new FileLocks();
  private final FileStore store = new MinvfsFileStore(this);
  private final Set<Closeable> resources = ConcurrentHashMap.newKeySet();
  private final String authority;
  private volatile boolean open = true;

  MinvfsFileSystem(Volume volume) {
    this.volume = volume;
    this.watches = new Watches(volume);
    this.tree = new FileTree(this, watches);
    this.authority = Uris.register(this, volume.id());
  }

  Volume volume() {
    if (!open) {
      throw new ClosedFileSystemException();
    }
    return volume;
  }

  MinvfsPath root() {
    return root;
  }

  FileTree tree() {
    return tree;
  }

  Watches watches() {
    return watches;
  }

  FileLocks locks() {
    return locks;
  }

  FileStore store() {
    return store;
  }

  String authority() {
    return authority;
  }

  boolean maintain(Duration time) throws IOException {
    if (time.isNegative()) {
      throw new IllegalArgumentException("the time is negative: " + time);
    }
    long nanos = TimeUnit.NANOSECONDS.convert(time);
    long start = System.nanoTime();
    try {
      while (volume().maintain()) {
        if (System.nanoTime() - start >= nanos || Thread.currentThread().isInterrupted()) {
          return true;
        }
      }
      return false;
    } catch (VolumeException e) {
      throw Failures.at(root, e);
    }
  }

  /** Has {@code resource} closed with this file system, unless it is forgotten first. */
  <T extends Closeable> T track(T resource) throws IOException {
    resources.add(resource);
    if (!open) {
      resource.close();
      throw new ClosedFileSystemException();
    }
    return resource;
  }

  void forget(Closeable resource) {
    resources.remove(resource);
  }

  @Override
  public synchronized void close() throws IOException {
    if (!open) {
      return;
    }
    open = false;
    Uris.unregister(authority);
    List<Closeable> inOrder = new ArrayList<>(resources);
    inOrder.add(volume);
    IOException first = null;
    for (Closeable resource : inOrder) {
      try {
        resource.close();
      } catch (IOException failure) {
        if (first == null) {
          first = failure;
        } else {
          first.addSuppressed(failure);
        }
      }
    }
    if (first != null) {
      throw first;
    }
  }

  @Override
  public FileSystemProvider provider() {
    return MinvfsProvider.provider();
  }

  @Override
  public boolean isOpen() {
    return open;
  }

  @Override
  public boolean isReadOnly() {
    return volume.isReadOnly();
  }

  @Override
  public String getSeparator() {
    return "/";
  }

  @Override
  public Iterable<Path> getRootDirectories() {
    return List.of(root);
  }

  @Override
  public Iterable<FileStore> getFileStores() {
    return List.of(store);
  }

  @Override
  public Set<String> supportedFileAttributeViews() {
    return NamedAttributes.VIEWS;
  }

  @Override
  public MinvfsPath getPath(String first, String... more) {
    String joined = first;
    for (String part : more) {
      joined = joined.isEmpty() ? part : joined.concat("/").concat(part);
    }
    return MinvfsPath.parse(this, joined);
  }

  /** The host's matchers look only at a path's text, whose syntax is the same here. */
  @Override
  public PathMatcher getPathMatcher(String syntaxAndPattern) {
    return FileSystems.getDefault().getPathMatcher(syntaxAndPattern);
  }

  @Override
  public UserPrincipalLookupService getUserPrincipalLookupService() {
    return Accounts.HOST;
  }

  @Override
  public WatchService newWatchService() throws IOException {
    return track(new MinvfsWatchService(this));
  }

  @Override
  public String toString() {
    return Uris.SCHEME + "://" + authority;
  }
}
