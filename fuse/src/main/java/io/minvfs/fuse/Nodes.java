package io.minvfs.fuse;

import io.minvfs.volume.Inodes;
import io.minvfs.volume.OpenFile;
import io.minvfs.volume.Stat;
import java.io.IOException;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The files that the kernel remembers. It calls each a node, and counts how often it was told of
 * it. A node's number is the inode's, except that the root is always 1.
 *
 * <p>A volume soon gives a deleted file's number to another. So a file that loses its last name is
 * held open until the kernel forgets it. That also lets it go on answering {@code fstat}.
 */
final class Nodes {
  /** A change that may take a file's last name. */
  interface Removal {
    void run() throws IOException;
  }

  private static final long ROOT = 1;

  private final Inodes inodes;
  private final int mounterUid;
  private final int mounterGid;
  private final Map<Long, Long> mentions = new HashMap<>();
  private final Map<Long, OpenFile> nameless = new HashMap<>();

  Nodes(Inodes inodes, int mounterUid, int mounterGid) {
    this.inodes = inodes;
    this.mounterUid = mounterUid;
    this.mounterGid = mounterGid;
  }

  long inode(long node) {
    return node == ROOT ? inodes.root() : node;
  }

  /** Returns the inode that a request is about. */
  long inode(Request request) {
    return inode(request.node());
  }

  /** Format gives the top directory to root, which would lock an ordinary user out of a mount. */
  Stat stat(long node) throws IOException {
    Stat stat = inodes.stat(inode(node));
    return node == ROOT && stat.uid() == 0
        ? stat.withOwner(mounterUid, stat.gid() == 0 ? mounterGid : stat.gid())
        : stat;
  }

  /** Tells the kernel of a file. The reply must not fail after this. */
  void introduce(Stat stat, Reply reply) {
    mentions.put(stat.inode(), mentions.getOrDefault(stat.inode(), 0L) + 1);
    reply.addEntry(stat.inode(), stat);
  }

  /** Serves {@code FORGET} and {@code BATCH_FORGET}. One failure does not stop the rest. */
  void forget(Request request) throws IOException {
    if (request.opcode() == Opcode.FORGET) {
      forget(request.node(), request.nextLong());
      return;
    }
    int count = request.nextInt();
    request.skip(4);
    IOException failure = null;
    for (int i = 0; i < count; i++) {
      try {
        forget(request.nextLong(), request.nextLong());
      } catch (IOException e) {
        failure = e;
      }
    }
    if (failure != null) {
      throw failure;
    }
  }

  /** Runs a change that takes the name of {@code victim}, if there is one. */
  void remove(@Nullable Stat victim, Removal removal) throws IOException {
    if (victim == null || !mentions.containsKey(victim.inode())) {
      removal.run();
      return;
    }
    hold(victim.inode());
    try {
      removal.run();
    } finally {
      releaseIfNamed(victim.inode());
    }
  }

  /** Keeps a file that has no name, or is about to have none. */
  void hold(long inode) throws IOException {
    if (!nameless.containsKey(inode)) {
      nameless.put(inode, inodes.hold(inode));
    }
  }

  void releaseIfNamed(long inode) throws IOException {
    if (nameless.containsKey(inode) && inodes.stat(inode).links() > 0) {
      release(inode);
    }
  }

  /** Returns whether a {@code FORGET} could give space back. */
  boolean holdsAny() {
    return !nameless.isEmpty();
  }

  private void forget(long node, long count) throws IOException {
    long left = mentions.getOrDefault(node, 0L) - count;
    if (left > 0) {
      mentions.put(node, left);
    } else {
      mentions.remove(node);
      release(node);
    }
  }

  private void release(long inode) throws IOException {
    OpenFile held = nameless.remove(inode);
    if (held != null) {
      held.close();
    }
  }
}
