package io.minvfs.overflow;

import io.minvfs.error.DamageException;
import io.minvfs.journal.Field;
import java.io.IOException;
import java.util.BitSet;
import org.jspecify.annotations.Nullable;

/**
 * The list of the blocks that the overflow has borrowed, oldest first. To the block-info they look
 * empty, and only this list keeps file data out of them. It is stored like metadata, so a block is
 * borrowed or given back by the same write of the root that starts or stops relying on it.
 */
final class Loans {
  /** 0 for a block that is not borrowed, 1 for the newest, otherwise 2 more than the next. */
  private static final int NEXT = 0;

  /** Where the sweep's hand was when the block's last page had been written. */
  private static final int CLOSED_AT = 4;

  private static final int NEWEST = 1;

  /** A round gives back the blocks of this many slots: more than it takes, and yet few. */
  private static final int RETURNED_SLOTS = 96;

  private final Table table;
  private final Sizing sizing;

  Loans(Table table, Sizing sizing) {
    this.table = table;
    this.sizing = sizing;
  }

  boolean holds(Root root, int block) throws IOException {
    return root.get(Root.BLOCKS) > 0 && get(root, block, NEXT) != 0;
  }

  /** Returns the borrowed blocks, by following the list. */
  BitSet all(Root root) throws IOException {
    BitSet blocks = new BitSet();
    int next = root.get(Root.OLDEST) + 2;
    for (int left = root.get(Root.BLOCKS); left > 0; left--) {
      if (next <= NEWEST || blocks.get(next - 2)) {
        throw new DamageException("the overflow's list of blocks is broken");
      }
      blocks.set(next - 2);
      next = get(root, next - 2, NEXT);
    }
    return blocks;
  }

  /** Returns whether the sweep has emptied the oldest block. */
  boolean canReturnAny(Root root) throws IOException {
    return isEmptied(root, root.get(Root.OLDEST), root.get(Root.BLOCKS));
  }

  /** Gives back the oldest blocks, as far as the committed sweep has emptied them. */
  void returnEmptied(Root committed, TableEdit edit) throws IOException {
    Root root = edit.root;
    int most = 2 * (2 + RETURNED_SLOTS / (sizing.slotsPerPage * sizing.pagesPerBlock));
    for (int count = 0;
        count < most && isEmptied(committed, root.get(Root.OLDEST), root.get(Root.BLOCKS));
        count++) {
      int block = root.get(Root.OLDEST);
      root.set(Root.OLDEST, get(committed, block, NEXT) - 2);
      root.add(Root.BLOCKS, -1);
      set(edit, block, NEXT, 0);
      set(edit, block, CLOSED_AT, 0);
    }
  }

  /** Closes the two blocks that were being filled, and adds two new ones. */
  void addPair(TableEdit edit, int block, int twin) throws IOException {
    Root root = edit.root;
    if (root.get(Root.BLOCKS) > 0) {
      set(edit, root.get(Root.BLOCK), CLOSED_AT, root.get(Root.HAND));
      set(edit, root.get(Root.TWIN), CLOSED_AT, root.get(Root.HAND));
    }
    add(edit, block, root.get(Root.HAND));
    add(edit, twin, root.get(Root.HAND));
  }

  /** Adds one block as the newest. */
  void add(TableEdit edit, int block, int closedAt) throws IOException {
    Root root = edit.root;
    if (root.get(Root.BLOCKS) == 0) {
      root.set(Root.OLDEST, block);
    } else {
      set(edit, root.get(Root.TWIN), NEXT, block + 2);
    }
    set(edit, block, NEXT, NEWEST);
    set(edit, block, CLOSED_AT, closedAt);
    root.add(Root.BLOCKS, 1);
    root.set(Root.BLOCK, root.get(Root.TWIN));
    root.set(Root.TWIN, block);
  }

  private boolean isEmptied(Root root, int block, int blocksLeft) throws IOException {
    return blocksLeft > 2 && Sweep.isALapApart(get(root, block, CLOSED_AT), root.get(Root.HAND));
  }

  private int get(Root root, int block, int field) throws IOException {
    return (int)
        Field.get(known(table.read(root, block / sizing.fanOut)), offsetOf(block, field), 4);
  }

  private void set(TableEdit edit, int block, int field, int value) throws IOException {
    Field.set(known(edit.edit(block / sizing.fanOut)), offsetOf(block, field), 4, value);
  }

  private int offsetOf(int block, int field) {
    return block % sizing.fanOut * Sizing.ENTRY_BYTES + field;
  }

  private static byte[] known(byte @Nullable [] sheet) throws DamageException {
    if (sheet == null) {
      throw new DamageException("both copies of the overflow's list of blocks are unreadable");
    }
    return sheet;
  }
}
