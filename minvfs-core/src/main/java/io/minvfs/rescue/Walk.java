package io.minvfs.rescue;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.minvfs.data.write.FileData;
import io.minvfs.flash.Flash;
import io.minvfs.flash.Stamps;
import io.minvfs.heap.Hand;
import io.minvfs.heap.Heap;
import io.minvfs.heap.Kind;
import io.minvfs.heap.NvramRecord;
import io.minvfs.tree.Entry;
import io.minvfs.tree.Inode;
import io.minvfs.tree.Tree;
import java.io.IOException;
import java.util.Objects;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/**
 * Turns every name and inode into items, while other calls go on changing them. It passes over the
 * heap once, in order of address, and returns to each address behind it where a name or an inode
 * has come or gone. When none is left, the items show the tree as it is at that moment: no rename
 * can hide a file from it, and no name can lead to a stranger with a reused number.
 *
 * <p>A <i>unit of work</i> is about one small read of the NAND.
 */
final class Walk {
  private static final int WORK_IN_A_STEP = 24;

  private final Heap heap;
  private final Tree tree;
  private final FileData data;
  private final Flash flash;
  private final Stamps stamps;
  private final Backlog backlog;
  private final TreeSet<Integer> revisits = new TreeSet<>();

  /** Every name and inode behind the hand has been seen, or is to be revisited. */
  private final Hand hand;

  private @Nullable Description describing;

  Walk(Heap heap, Tree tree, FileData data, Flash flash, Stamps stamps, Backlog backlog)
      throws IOException {
    this.heap = heap;
    this.tree = tree;
    this.data = data;
    this.flash = flash;
    this.stamps = stamps;
    this.backlog = backlog;
    this.hand = new Hand(heap);
  }

  /** Notes that a name or an inode is being made, freed or pointed elsewhere. */
  void noteReplaced(int address) {
    if (hand.hasPassed(address)) {
      revisits.add(address);
    }
    if (describing != null && describing.address() == address) {
      describing = null;
    }
  }

  /** Notes that an inode's contents or attributes are being changed. */
  void noteChanged(int inode) {
    if (describing != null && describing.address() == inode) {
      describing.noteChange();
    }
  }

  /** Does a step, and returns whether the walk has ended. */
  boolean step() throws IOException {
    for (int work = 0; work < WORK_IN_A_STEP && !hasEnded(); ) {
      work += advance();
    }
    return hasEnded();
  }

  private boolean hasEnded() {
    return describing == null && hand.hasEnded() && revisits.isEmpty();
  }

  private int advance() throws IOException {
    if (describing != null) {
      int work = describing.advance(tree.inode(describing.address()));
      describing = work == 0 ? null : describing;
      return work;
    }
    if (!hand.hasEnded()) {
      NvramRecord record = hand.next();
      if (record != null) {
        visit(record);
      }
    } else {
      int address = Objects.requireNonNull(revisits.pollFirst());
      NvramRecord record = usedAt(address);
      if (record == null || !visit(record)) {
        backlog.add(address, new Item.Gone());
      }
    }
    return 1;
  }

  private @Nullable NvramRecord usedAt(int address) throws IOException {
    return address < heap.end() ? heap.store().findIfStillThere(address, Heap.USED_KINDS) : null;
  }

  /** Returns whether the record is one that users know of. */
  private boolean visit(NvramRecord record) throws IOException {
    if ((record.kind().bit() & Entry.KINDS) != 0) {
      Entry entry = new Entry(record);
      byte[] name = entry.name().toString().getBytes(UTF_8);
      backlog.add(record.address(), new Item.Name(entry.directory(), entry.inode(), name));
      return true;
    }
    boolean isFile = record.kind() == Kind.INODE && !stamps.isRecord(record.address());
    if (isFile) {
      describing = new Description(new Inode(record), tree, data, flash, backlog);
    }
    return isFile;
  }
}
