package io.minvfs.data.write;

import io.minvfs.data.map.Pack;
import io.minvfs.data.map.Paging;
import io.minvfs.data.map.UnreadablePageException;
import io.minvfs.data.write.Compressor.Made;
import io.minvfs.tree.Inode;
import io.minvfs.tree.Tree;
import java.io.IOException;
import java.time.Duration;

/**
 * Empties the write buffer by moving patched pages to the NAND. A hand sweeps the buffer in key
 * order, so a file's pages leave in sequence and a hot page leaves once a round.
 */
final class Evictor {
  /** Pages that may fail to leave, being unreadable, before giving up. */
  private static final int MOST_REFUSALS = 16;

  /** A log that has not grown for this long has probably been rotated away. */
  private static final long QUIET_NANOS = Duration.ofMinutes(10).toNanos();

  private final Tree tree;
  private final WriteBuffer buffer;
  private final PageWriter pages;
  private final Compressor compressor;
  private final Occupancy occupancy;
  private final Packer packer;

  private final Paging paging;
  private long hand;
  private long logHand;

  Evictor(Layers layers, PageWriter pages, Compressor compressor, Packer packer) {
    this.tree = layers.tree();
    this.buffer = layers.buffer();
    this.occupancy = layers.occupancy();
    this.pages = pages;
    this.compressor = compressor;
    this.packer = packer;
    this.paging = buffer.paging();
  }

  /**
   * Evicts one page, or packs the ends that lie ahead of the hand, and returns whether any could
   * leave.
   */
  boolean evict() throws IOException {
    for (int refusals = 0; refusals < MOST_REFUSALS; refusals++) {
      Patch patch = buffer.nextInSweep(hand);
      if (patch == null) {
        return false;
      }
      int index = paging.indexOf(patch.start());
      hand = buffer.keyOf(tree.inode(patch.inode()), paging.startOf(index + 1));
      try {
        // Packing may have taken other ends, which do not lie in the buffer.
        int before = buffer.bytes();
        packFrom(patch);
        if (buffer.bytes() == before) {
          pages.rewrite(patch.inode(), index);
        }
        return true;
      } catch (UnreadablePageException e) {
        // Its patches are all that can be read of it, and they stay.
      }
    }
    return false;
  }

  /** Looks at the next file, and stores its waiting pages if it is a log that has gone quiet. */
  void evictQuietLog(long now) throws IOException {
    Patch patch = buffer.nextInSweep(logHand);
    if (patch == null) {
      return;
    }
    Inode file = tree.inode(patch.inode());
    logHand = buffer.keyOf(file, paging.maxFileSize());
    int last = paging.indexOf(Math.max(0, file.size() - 1));
    if (Math.abs(now - file.record().get(Inode.MODIFY_NANOS)) > QUIET_NANOS
        && isWaiting(file, last - 1)) {
      Made piece =
          compressor.isAllowed(file) && !file.hasStaleTail() ? compressor.make(file, last) : null;
      if (piece != null) {
        pages.replace(file.address(), piece);
      } else {
        evictWaiting(file.address(), (last - 1) & -compressor.span(), last);
      }
    }
  }

  /** Evicts those of a range of one file's pages that lie in the buffer alone. */
  void evictWaiting(int inode, int firstIndex, int endIndex) throws IOException {
    for (int index = firstIndex; index < endIndex; index++) {
      if (isWaiting(tree.inode(inode), index)) {
        pages.rewrite(inode, index);
      }
    }
  }

  /** Evicts every patched page in a range of one file. */
  void evictRange(int inode, int firstIndex, int endIndex) throws IOException {
    for (int index = firstIndex; index < endIndex; index++) {
      Inode file = tree.inode(inode);
      if (buffer.touchesPage(file, index)) {
        pages.rewrite(inode, index);
      }
    }
  }

  private boolean isWaiting(Inode file, int index) throws IOException {
    return index >= 0 && buffer.touchesPage(file, index) && !occupancy.isMapped(file, index);
  }

  private void packFrom(Patch first) throws IOException {
    Patch patch = first;
    for (int files = 0; patch != null && files < Pack.MOST_SHARES; files++) {
      Inode file = tree.inode(patch.inode());
      if (file.hasLooseEnd() && paging.indexOf(patch.start()) == paging.indexOf(file.size() - 1)) {
        packer.offer(file);
      } else if (files == 0) {
        return;
      }
      patch = buffer.nextInSweep(buffer.keyOf(file, paging.maxFileSize()));
    }
    packer.pack();
  }
}
