package io.minvfs.nio;

import static java.nio.file.StandardWatchEventKinds.ENTRY_CREATE;
import static java.nio.file.StandardWatchEventKinds.ENTRY_DELETE;
import static java.nio.file.StandardWatchEventKinds.ENTRY_MODIFY;

import io.minvfs.volume.DirectoryCursor;
import io.minvfs.volume.DirectoryEntry;
import io.minvfs.volume.OpenFile;
import io.minvfs.volume.Volume;
import java.io.IOException;
import java.nio.file.Path;
import java.nio.file.WatchEvent;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The watched directories of one volume, and the place where each change is reported. Every change
 * passes through this process, so nothing is polled. While nothing is watched, a report costs one
 * read of a flag. Directories are known by inode, so a watch follows its directory through renames
 * and sees changes made through any symlink.
 *
 * <p>A report never fails the change that it follows. If its path no longer leads anywhere, another
 * thread has changed it again, and reports that.
 */
final class Watches {
  /** A name in a directory, and the file that it leads to. */
  record Entry(long directory, String name, long inode) {}

  /** Where an open file was found, if anywhere. It holds until names or watches change. */
  record Whereabouts(long generation, @Nullable Entry entry) {}

  private final Volume volume;
  private final Map<Long, List<MinvfsWatchKey>> keysByDirectory = new HashMap<>();
  private long generation;
  private volatile boolean active;

  Watches(Volume volume) {
    this.volume = volume;
  }

  boolean isActive() {
    return active;
  }

  /** Returns the key that {@code service} has for a directory, new or old. */
  synchronized MinvfsWatchKey keyFor(MinvfsWatchService service, MinvfsPath path, long inode) {
    List<MinvfsWatchKey> keys = keysByDirectory.computeIfAbsent(inode, unused -> new ArrayList<>());
    for (MinvfsWatchKey key : keys) {
      if (key.belongsTo(service)) {
        return key;
      }
    }
    MinvfsWatchKey key = new MinvfsWatchKey(service, path, inode);
    keys.add(key);
    generation++;
    active = true;
    return key;
  }

  synchronized void remove(MinvfsWatchKey key, long inode) {
    List<MinvfsWatchKey> keys = keysByDirectory.get(inode);
    if (keys != null && keys.remove(key) && keys.isEmpty()) {
      keysByDirectory.remove(inode);
      active = !keysByDirectory.isEmpty();
    }
  }

  synchronized List<MinvfsWatchKey> keysOf(MinvfsWatchService service) {
    return keysByDirectory.values().stream()
        .flatMap(List::stream)
        .filter(key -> key.belongsTo(service))
        .toList();
  }

  /** Notes what a path names before it is deleted or renamed. Null if nobody needs to know. */
  @Nullable Entry entryAt(MinvfsPath path) {
    return active ? find(path.onVolume(), false) : null;
  }

  boolean isWatchedAndMissing(MinvfsPath path) {
    return active && find(path.onVolume(), true) == null;
  }

  void created(MinvfsPath path) {
    post(ENTRY_CREATE, entryAt(path));
  }

  /** Reports a file made by an open, which may have followed a dangling symlink. */
  void createdThrough(MinvfsPath path) {
    post(ENTRY_CREATE, find(path.onVolume(), true));
  }

  void modified(MinvfsPath path, boolean follow) {
    if (active) {
      post(ENTRY_MODIFY, find(path.onVolume(), follow));
    }
  }

  void deleted(@Nullable Entry entry) {
    if (entry != null) {
      post(ENTRY_DELETE, entry);
      endWatchesOn(entry);
    }
  }

  void moved(@Nullable Entry source, @Nullable Entry replaced, MinvfsPath target) {
    if (source == null || (replaced != null && replaced.inode() == source.inode())) {
      return;
    }
    post(ENTRY_DELETE, source);
    created(target);
    if (replaced != null) {
      endWatchesOn(replaced);
    }
  }

  void exchanged(@Nullable Entry one, @Nullable Entry other) {
    if (one == null || other == null || one.inode() != other.inode()) {
      post(ENTRY_DELETE, one);
      post(ENTRY_DELETE, other);
      post(ENTRY_CREATE, one);
      post(ENTRY_CREATE, other);
    }
  }

  /** Reports a write under the name that the file has now, and returns that for the next time. */
  synchronized Whereabouts written(OpenFile file, MinvfsPath opened, @Nullable Whereabouts last) {
    Whereabouts now =
        last != null && last.generation() == generation
            ? last
            : new Whereabouts(generation, locate(file, opened));
    post(ENTRY_MODIFY, now.entry());
    return now;
  }

  private void post(WatchEvent.Kind<Path> kind, @Nullable Entry entry) {
    if (entry == null) {
      return;
    }
    synchronized (this) {
      if (!kind.equals(ENTRY_MODIFY)) {
        generation++;
      }
      for (MinvfsWatchKey key : keysByDirectory.getOrDefault(entry.directory(), List.of())) {
        key.post(kind, entry.name());
      }
    }
  }

  /** A deleted directory's inode number will be used again, so its keys must not outlive it. */
  private synchronized void endWatchesOn(Entry gone) {
    for (MinvfsWatchKey key : List.copyOf(keysByDirectory.getOrDefault(gone.inode(), List.of()))) {
      key.cancel();
      key.signal();
    }
  }

  private @Nullable Entry find(String path, boolean follow) {
    try {
      String real = follow ? volume.realPath(path) : path;
      int nameStart = real.lastIndexOf('/') + 1;
      String name = real.substring(nameStart);
      if (name.isEmpty() || name.equals(".") || name.equals("..")) {
        return null;
      }
      long directory = volume.stat(real.substring(0, nameStart) + ".", true).inode();
      return new Entry(directory, name, volume.stat(real, false).inode());
    } catch (IOException gone) {
      return null;
    }
  }

  /** A file that was renamed while open is sought among the watched directories. */
  private @Nullable Entry locate(OpenFile file, MinvfsPath opened) {
    try {
      long inode = file.stat().inode();
      Entry entry = find(opened.onVolume(), true);
      if (entry != null && entry.inode() == inode) {
        return entry;
      }
    } catch (IOException closed) {
      return null;
    }
    for (Map.Entry<Long, List<MinvfsWatchKey>> watched : keysByDirectory.entrySet()) {
      Entry entry = search(watched.getValue().get(0).watchable(), file);
      if (entry != null && entry.directory() == watched.getKey()) {
        return entry;
      }
    }
    return null;
  }

  private @Nullable Entry search(MinvfsPath directory, OpenFile file) {
    try (DirectoryCursor cursor = volume.openDirectory(directory.onVolume())) {
      long inode = file.stat().inode();
      for (DirectoryEntry entry = cursor.next(); entry != null; entry = cursor.next()) {
        if (entry.inode() == inode) {
          return find(directory.child(entry.name()).onVolume(), false);
        }
      }
      return null;
    } catch (IOException gone) {
      return null;
    }
  }
}
