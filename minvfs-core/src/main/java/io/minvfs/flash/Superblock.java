package io.minvfs.flash;

import io.minvfs.heap.FixedRecord;
import io.minvfs.heap.NvramRecord;
import io.minvfs.heap.RecordStore;
import io.minvfs.journal.Field;

/** The record of totals and positions that spares a mount from reading the block-info. */
public final class Superblock extends FixedRecord {
  /** Good blocks with no live page. */
  static final Field EMPTY_BLOCKS = NvramRecord.CRC.next(4);

  /**
   * One more than a page that this volume programmed and has not erased, or 0. Its tag tells this
   * volume's NAND from any other.
   */
  static final Field WITNESS = EMPTY_BLOCKS.next(4);

  /** Where the search for a free block goes on. */
  static final Field FREE_HAND = WITNESS.next(4);

  /** Where the search for cold data goes on. */
  static final Field WEAR_HAND = FREE_HAND.next(4);

  /** The sum of the erase counts, for their mean. */
  static final Field ERASES = WEAR_HAND.next(6);

  static final Field BAD_BLOCKS = ERASES.next(4);

  /** Earlier releases marked a worn-out chip here. */
  private static final Field UNUSED = BAD_BLOCKS.next(2);

  static final int LANES = 9;

  /** The part of the NAND that the scrubber reads next, and above it the top of its time. */
  public static final Field SCRUB_PART = new Field(fence(LANES).offset(), 2);

  public static final int BYTES = SCRUB_PART.end();

  Superblock(RecordStore store, int address) {
    super(store, address, BYTES);
  }

  /** See {@link Lane#fence}. */
  static Field fence(int lane) {
    return new Field(UNUSED.end() + 4 * lane, 4);
  }
}
