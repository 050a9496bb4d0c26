package io.minvfs.eval.torture;

import io.minvfs.error.Errno;
import io.minvfs.error.VolumeException;
import io.minvfs.eval.torture.model.Contents;
import io.minvfs.eval.torture.model.Model;
import io.minvfs.eval.torture.model.Node;
import io.minvfs.eval.torture.model.SparseBytes;
import io.minvfs.volume.Access;
import io.minvfs.volume.DirectoryEntry;
import io.minvfs.volume.FileType;
import io.minvfs.volume.OpenFile;
import io.minvfs.volume.Stat;
import io.minvfs.volume.Volume;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/**
 * Walks a directory tree of a volume beside a {@link Model}, and throws at the first difference.
 */
final class Comparison {
  /** Beyond this many chunks, a file is read where either side has data, and at its end. */
  private static final long CHUNKS_ALWAYS_READ = 64;

  private final Volume volume;
  private final boolean afterMount;
  private final Map<Long, Node> byInode = new HashMap<>();

  private Comparison(Volume volume, boolean afterMount) {
    this.volume = volume;
    this.afterMount = afterMount;
  }

  /** Requires a volume that has kept its power to show every write. */
  static void requireSame(Volume volume, String root, Model model) throws IOException {
    new Comparison(volume, false).directory(root, model.root);
  }

  /**
   * Returns the model of what a newly mounted volume holds. That must be one of the candidates,
   * less whatever unsynced data the guarantees let it lose. The candidates are not changed.
   */
  static Model settle(Volume volume, String root, List<Model> candidates) throws IOException {
    List<String> differences = new ArrayList<>();
    for (Model candidate : candidates) {
      Model model = new Model(candidate);
      model.handles.clear();
      try {
        new Comparison(volume, true).directory(root, model.root);
        return model;
      } catch (Mismatch e) {
        differences.add(e.getMessage());
      }
    }
    throw new Mismatch(
        "after the mount, "
            + String.join("; or, if the interrupted operation took effect, ", differences));
  }

  /** Requires each file of a damaged volume to be right, or to give an I/O error. Counts those. */
  static int countUnreadable(Volume volume, Model model) throws IOException {
    return countFailing(volume, model, Errno.EIO);
  }

  /** Requires each name that a repair has left to lead to the right file. Counts the others. */
  static int countGone(Volume volume, Model model) throws IOException {
    return countFailing(volume, model, Errno.ENOENT);
  }

  private static int countFailing(Volume volume, Model model, Errno excuse) throws IOException {
    Comparison comparison = new Comparison(volume, false);
    int failing = 0;
    for (Map.Entry<String, Node> entry : model.paths().entrySet()) {
      String path = entry.getKey();
      try {
        Stat stat = volume.stat(path, false);
        identity(path, entry.getValue(), stat);
        comparison.holdings(path, entry.getValue(), stat);
        if (excuse == Errno.EIO && entry.getValue().isDirectory()) {
          comparison.names(path, entry.getValue());
        }
      } catch (VolumeException e) {
        if (e.errno() != excuse) {
          throw new Mismatch(path + " gave " + e.errno() + ", not " + excuse, e);
        }
        failing++;
      }
    }
    return failing;
  }

  private void names(String path, Node directory) throws IOException {
    List<String> names = new ArrayList<>();
    for (DirectoryEntry entry : volume.list(path + "/")) {
      names.add(entry.name());
    }
    Collections.sort(names);
    require(path + "/", "entries", names, List.copyOf(directory.entries.keySet()));
  }

  private void directory(String path, Node directory) throws IOException {
    names(path, directory);
    for (Map.Entry<String, Node> entry : directory.entries.entrySet()) {
      node(path + "/" + entry.getKey(), entry.getValue());
    }
  }

  private void node(String path, Node node) throws IOException {
    Stat stat = volume.stat(path, false);
    identity(path, node, stat);
    require(path, "link count", stat.links(), node.links());
    require(path, "access time", stat.accessNanos(), node.accessNanos);
    require(path, "modification time", stat.modifyNanos(), node.modifyNanos);
    node.inode = stat.inode();
    if (afterMount) {
      node.accessNanos = stat.accessNanos();
      node.modifyNanos = stat.modifyNanos();
    }
    Node seen = byInode.put(stat.inode(), node);
    if (seen != null) {
      if (!seen.equals(node)) {
        throw new Mismatch(path + " shares its inode with another file");
      }
      return;
    }
    if (!(afterMount && Ballast.holds(path))) {
      holdings(path, node, stat);
    }
    if (node.isDirectory()) {
      directory(path, node);
    }
  }

  private static void identity(String path, Node node, Stat stat) {
    require(path, "type", stat.type(), node.type);
    require(path, "access", new Access(stat.mode(), stat.uid(), stat.gid()), node.access);
    require(path, "device", stat.device(), node.device);
    require(path, "inode", stat.inode(), node.inode);
  }

  private void holdings(String path, Node node, Stat stat) throws IOException {
    Map<String, byte[]> xattrs = volume.xattrs(path, false).all();
    require(path, "attributes", xattrs.keySet(), node.xattrs.keySet());
    xattrs.forEach(
        (name, value) -> {
          if (!Arrays.equals(value, node.xattrs.get(name))) {
            throw new Mismatch(path + " has a wrong value of " + name);
          }
        });
    if (node.type == FileType.SYMLINK) {
      require(path, "target", volume.readLink(path), node.target);
    } else if (node.type == FileType.REGULAR) {
      contents(path, node.contents, stat.size());
    }
  }

  private void contents(String path, Contents contents, long size) throws IOException {
    SparseBytes found = read(path, size, contents.current().writtenChunks());
    String difference =
        afterMount ? contents.settleOn(found) : contents.current().differenceFrom(found);
    if (difference != null) {
      throw new Mismatch(path + " is wrong: " + difference);
    }
  }

  private SparseBytes read(String path, long size, Set<Long> written) throws IOException {
    long last = Math.floorDiv(size - 1, SparseBytes.CHUNK);
    TreeSet<Long> chunks = new TreeSet<>(written);
    for (long number = 0; number < Math.min(last, CHUNKS_ALWAYS_READ); number++) {
      chunks.add(number);
    }
    chunks.add(last);
    SparseBytes found = new SparseBytes();
    ByteBuffer buffer = ByteBuffer.allocate(SparseBytes.CHUNK);
    try (OpenFile file = volume.open(path, Set.of(), Access.FILE)) {
      for (long at = file.nextData(CHUNKS_ALWAYS_READ * SparseBytes.CHUNK); at < size; ) {
        chunks.add(at / SparseBytes.CHUNK);
        at = file.nextData((at / SparseBytes.CHUNK + 1) * SparseBytes.CHUNK);
      }
      for (long number : chunks.subSet(0L, last + 1)) {
        long position = number * SparseBytes.CHUNK;
        int count = file.read(position, buffer.clear());
        require(path, "read length", count, (int) Math.min(SparseBytes.CHUNK, size - position));
        found.write(position, buffer.array(), count);
      }
    }
    return found;
  }

  private static void require(String path, String what, Object found, @Nullable Object expected) {
    if (expected != null && !expected.equals(found)) {
      throw new Mismatch(path + " has " + what + " " + found + ", not " + expected);
    }
  }
}
