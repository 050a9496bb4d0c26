package io.minvfs.overflow;

import io.minvfs.flash.Lender;
import io.minvfs.flash.Pages;
import io.minvfs.hal.Ecc;
import io.minvfs.journal.Checksum;
import io.minvfs.journal.ClockCache;
import io.minvfs.journal.Field;
import java.io.IOException;
import java.util.Arrays;
import java.util.LinkedHashSet;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Reads what is stored. The table is a radix tree whose nodes are the size of a sheet, and are
 * stored like one. An <i>item</i> is a sheet, at level 0, or a node above it. Nothing that is
 * stored ever changes, so a cached copy is good for as long as the table names its slot.
 */
final class Table {
  /** Is shown items, each node before what is below it. */
  interface Visitor {
    /** Returns whether to go on. */
    boolean visit(int level, int index, long slot) throws IOException;
  }

  private static final int MOST_WEAK = 64;

  private static final class Copy extends ClockCache.Entry {
    final long slot;
    final byte[] bytes;

    Copy(int item, long slot, byte[] bytes) {
      super(item);
      this.slot = slot;
      this.bytes = bytes;
    }
  }

  private final Lender lender;
  private final Checksum checksum;
  private final Sizing sizing;
  private final int bits;
  private final int cacheLimit;
  private final ClockCache<Copy> cache = new ClockCache<>();

  /** The items that were read with trouble, and should be written again. */
  final Set<Integer> weak = new LinkedHashSet<>();

  /** Set when a copy was unreadable. Its neighbours may be down to one copy too. */
  boolean lostACopy;

  Table(Lender lender, Checksum checksum, Sizing sizing, int cacheBytes) {
    this.lender = lender;
    this.checksum = checksum;
    this.sizing = sizing;
    this.bits = Integer.numberOfTrailingZeros(sizing.fanOut);
    this.cacheLimit = Math.max(64, cacheBytes / (sizing.sheetBytes + 64));
  }

  /** Names an item by one number. Numbers rise with the level, so children sort before parents. */
  static int item(int level, int index) {
    return (level << 26) | index;
  }

  static int levelOf(int item) {
    return item >>> 26;
  }

  static int indexOf(int item) {
    return item & ((1 << 26) - 1);
  }

  int parentOf(int item) {
    return item(levelOf(item) + 1, indexOf(item) >>> bits);
  }

  /** Returns the index of the first sheet below an item. */
  int firstSheetOf(int level, int index) {
    return index << (level * bits);
  }

  /** Returns where in its parent an item's entry lies. */
  int entryOf(int item) {
    return (item & (sizing.fanOut - 1)) * Sizing.ENTRY_BYTES;
  }

  /** Returns whether a table of this depth reaches an item. */
  boolean reaches(int depth, int item) {
    return levelOf(item) <= depth && indexOf(item) >>> ((depth - levelOf(item)) * bits) == 0;
  }

  long slotOf(Root root, int item) throws IOException {
    int depth = root.get(Root.DEPTH);
    if (!reaches(depth, item)) {
      return Slot.NONE;
    }
    if (levelOf(item) == depth) {
      return root.top();
    }
    byte[] parent = read(root, parentOf(item));
    return parent == null ? Slot.LOST : Field.get(parent, entryOf(item), Sizing.ENTRY_BYTES);
  }

  /** Returns an item, for reading only: zeros if it is not stored, and null if it is lost. */
  byte @Nullable [] read(Root root, int item) throws IOException {
    return readAt(item, slotOf(root, item));
  }

  byte @Nullable [] readAt(int item, long slot) throws IOException {
    if (slot == Slot.NONE || slot == Slot.LOST) {
      return slot == Slot.NONE ? new byte[sizing.sheetBytes] : null;
    }
    Copy copy = cache.get(item);
    if (copy != null && copy.slot == slot) {
      return copy.bytes;
    }
    byte[] bytes = fetch(item, slot);
    if (bytes != null) {
      remember(item, slot, bytes);
    }
    return bytes;
  }

  /** Shows the items that reach the sheet {@code from} or lie past it. Returns whether it ended. */
  boolean walk(Root root, int from, Visitor visitor) throws IOException {
    return walk(root.get(Root.DEPTH), 0, root.top(), from, visitor);
  }

  private boolean walk(int level, int index, long slot, int from, Visitor visitor)
      throws IOException {
    if (slot == Slot.NONE || (long) (index + 1) << (level * bits) <= from) {
      return true;
    }
    if (!visitor.visit(level, index, slot)) {
      return false;
    }
    byte[] node = level == 0 ? null : readAt(item(level, index), slot);
    for (int i = 0; node != null && i < sizing.fanOut; i++) {
      long child = Field.get(node, i * Sizing.ENTRY_BYTES, Sizing.ENTRY_BYTES);
      if (!walk(level - 1, (index << bits) + i, child, from, visitor)) {
        return false;
      }
    }
    return true;
  }

  /** Puts an item and its checksum in its place in a page. */
  void seal(int item, long slot, byte[] bytes, byte[] page) {
    int at = columnOf(slot);
    System.arraycopy(bytes, 0, page, at, bytes.length);
    Field.set(page, at + bytes.length, Sizing.CHECK_BYTES, checkOf(item, slot, bytes));
  }

  void remember(int item, long slot, byte[] bytes) {
    if (cache.remove(item) == null && cache.size() >= cacheLimit) {
      cache.evict();
    }
    cache.add(new Copy(item, slot, bytes));
  }

  private byte @Nullable [] fetch(int item, long slot) throws IOException {
    int page = Slot.page(slot);
    int twin = Slot.twin(slot) * sizing.pagesPerBlock + page % sizing.pagesPerBlock;
    byte[] sealed = new byte[sizing.sheetBytes + Sizing.CHECK_BYTES];
    for (int tries = 0; tries < 2 * Pages.READ_TRIES; tries++) {
      Ecc ecc = lender.readPart(tries < Pages.READ_TRIES ? page : twin, columnOf(slot), sealed);
      if ((int) Field.get(sealed, sizing.sheetBytes, Sizing.CHECK_BYTES)
          == checkOf(item, slot, sealed)) {
        lostACopy |= tries >= Pages.READ_TRIES;
        if ((tries > 0 || Pages.isFading(ecc)) && weak.size() < MOST_WEAK) {
          weak.add(item);
        }
        return Arrays.copyOf(sealed, sizing.sheetBytes);
      }
    }
    lender.requireOwn(page, twin);
    return null;
  }

  private int columnOf(long slot) {
    return Slot.position(slot) * (sizing.sheetBytes + Sizing.CHECK_BYTES);
  }

  private int checkOf(int item, long slot, byte[] bytes) {
    return checksum.of(Checksum.mix(slot) + item, bytes, 0, sizing.sheetBytes);
  }
}
