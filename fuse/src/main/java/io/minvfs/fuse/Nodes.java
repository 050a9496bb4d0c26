package io.minvfs.fuse;

import io.minvfs.error.Errno;
import io.minvfs.error.VolumeException;
import io.minvfs.volume.FileType;
import io.minvfs.volume.Inodes;
import io.minvfs.volume.OpenFile;
import io.minvfs.volume.Stat;
import java.io.IOException;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;

/**
 * The files that the kernel remembers. It calls each a node, and counts how often it was told of
 * it. A node's number is the inode's, except that the root is always 1.
 *
 * <p>A volume soon gives a deleted file's number to another. So a file that loses its last name is
 * held open until the kernel forgets it. That also lets it go on answering {@code fstat}.
 *
 * <p>A file handle, as from {@code name_to_handle_at}, is a node's number and its generation, and
 * outlives the kernel's memory of the file. So forgotten nodes are kept too, the oldest making way,
 * and the next file with that number gets a new generation. The volume stores none, so they start
 * at a random value, and handles from an earlier mount are stale.
 */
final class Nodes {
  /** A change that may take a file's last name. */
  interface Removal {
    void run() throws IOException;
  }

  private static final long ROOT = 1;

  /** About 4 MiB of nodes. */
  static final int MOST_FORGOTTEN = 32_768;

  private final Inodes inodes;
  private final int mounterUid;
  private final int mounterGid;
  private final Map<Long, Node> known = new HashMap<>();
  private final Set<Long> forgotten = new LinkedHashSet<>();
  private final Map<Long, OpenFile> nameless = new HashMap<>();
  private int nextGeneration = ThreadLocalRandom.current().nextInt();

  Nodes(Inodes inodes, int mounterUid, int mounterGid) {
    this.inodes = inodes;
    this.mounterUid = mounterUid;
    this.mounterGid = mounterGid;
    known.put(inodes.root(), new Node(0));
  }

  long inode(long node) {
    return node == ROOT ? inodes.root() : node;
  }

  /** Returns the inode that a request is about. */
  long inode(Request request) {
    return inode(request.node());
  }

  /** Returns the node of a file that the kernel was told of. */
  Node get(long inode) throws VolumeException {
    Node node = known.get(inode);
    if (node == null) {
      throw new VolumeException(Errno.ENOENT);
    }
    return node;
  }

  /** Returns whether a file handle with this number may lead to a file. */
  boolean isAlive(long inode) {
    return known.containsKey(inode) && !nameless.containsKey(inode);
  }

  /** Tells the kernel of a file. The reply must not fail after this. */
  Node introduce(Stat stat, Reply reply) {
    Node node = known.computeIfAbsent(stat.inode(), unused -> new Node(nextGeneration++));
    if (node.mentions++ == 0) {
      forgotten.remove(stat.inode());
    }
    long number = stat.inode() == inodes.root() ? ROOT : stat.inode();
    reply.addEntry(number, node.generation, shown(stat), mayCache(node, stat));
    return node;
  }

  /** Without {@code isSettled}, the file may still be giving back blocks. */
  void describe(long inode, boolean isSettled, Reply reply) throws IOException {
    Stat stat = inodes.stat(inode);
    reply.addAttributes(shown(stat), isSettled && mayCache(get(inode), stat));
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
    if (victim == null) {
      removal.run();
      return;
    }
    hold(victim.inode());
    try {
      removal.run();
    } finally {
      releaseIfNamed(victim.inode());
    }
    forget(victim.inode(), 0);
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

  /** Format gives the top directory to root, which would lock an ordinary user out of a mount. */
  private Stat shown(Stat stat) {
    return stat.inode() == inodes.root() && stat.uid() == 0
        ? stat.withOwner(mounterUid, stat.gid() == 0 ? mounterGid : stat.gid())
        : stat;
  }

  /** Two changes happen unknown to the kernel: a close ends a reservation, a write set-ID bits. */
  private static boolean mayCache(Node node, Stat stat) {
    return !node.hasReservation
        && (stat.type() != FileType.REGULAR || Privileges.withoutSetId(stat.mode()) == stat.mode());
  }

  private void forget(long number, long count) throws IOException {
    long inode = inode(number);
    Node node = known.get(inode);
    if (node != null) {
      node.mentions -= count;
      if (node.mentions > 0) {
        return;
      }
      node.cachedZeros = null;
    }
    if (nameless.containsKey(inode)) {
      known.remove(inode);
      forgotten.remove(inode);
      release(inode);
    } else if (node != null && inode != inodes.root()) {
      forgotten.add(inode);
      if (forgotten.size() > MOST_FORGOTTEN) {
        Long oldest = forgotten.iterator().next();
        forgotten.remove(oldest);
        known.remove(oldest);
      }
    }
  }

  private void release(long inode) throws IOException {
    OpenFile held = nameless.remove(inode);
    if (held != null) {
      held.close();
    }
  }
}
