package io.minvfs.tree;

import io.minvfs.heap.Heap;
import io.minvfs.heap.Kind;
import io.minvfs.heap.NvramRecord;
import io.minvfs.journal.Field;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/**
 * The counts that format version 3 added. Earlier volumes left no place for them, so the record
 * lies in the heap, and the root directory points to it. Without one, every count is 0 and stays 0.
 */
public final class Totals {
  // What ordinary calls change lies beside the checksum, so that both make one range in the log.

  /** The files whose ends may be packed. */
  public static final Field LOOSE_ENDS = NvramRecord.CRC.next(4);

  /** The size of all File_Offsets. */
  public static final Field MAP_BYTES = LOOSE_ENDS.next(4);

  /** The files that have more than one page, and so may come to need a map. */
  public static final Field LONG_FILES = MAP_BYTES.next(4);

  /** The sum of the erase counts when the age last reached a multiple of 30 days. */
  public static final Field ERASES_LATELY = LONG_FILES.next(6);

  /** The same, 30 days before that. */
  public static final Field ERASES_EARLIER = ERASES_LATELY.next(6);

  /** When the scrubber last ended a pass, in seconds since 1970, or 0. */
  public static final Field LAST_SCRUB = ERASES_EARLIER.next(5);

  /** The NAND pages that pieces and packs take. */
  public static final Field PIECE_PAGES = LAST_SCRUB.next(4);

  /** The first of the packs that have room, and how many those are. */
  public static final Field LOOSE_PACKS = PIECE_PAGES.next(4);

  public static final Field LOOSE_COUNT = LOOSE_PACKS.next(4);

  /** No page has a higher stamp. */
  public static final Field LAST_STAMP = new Field(48, 5);

  /** 1 if nothing has changed since the last rescue record was begun. */
  public static final Field RECORD_IS_CURRENT = LAST_STAMP.next(1);

  /** The inode of the last whole rescue record, or 0. */
  public static final Field RECORD = RECORD_IS_CURRENT.next(4);

  /** The inode of the record that is being written, or was when the power failed, or 0. */
  public static final Field NEXT_RECORD = RECORD.next(4);

  /** The pages of both. */
  public static final Field RECORD_PAGES = NEXT_RECORD.next(4);

  /** When the last whole record was begun, in seconds since 1970. */
  public static final Field RECORD_SECONDS = RECORD_PAGES.next(5);

  /** The time, the age and the sum of the erase counts when a record was last attempted. */
  public static final Field TRIED_SECONDS = RECORD_SECONDS.next(5);

  public static final Field TRIED_AGE = TRIED_SECONDS.next(4);
  public static final Field TRIED_ERASES = TRIED_AGE.next(6);

  /** The scrubber's ticks since the record was made: an age that no wrong clock can turn back. */
  public static final Field AGE = new Field(96, 4);

  /** The address at which the search for loose ends goes on. */
  public static final Field ENDS_HAND = AGE.next(4);

  public static final int BYTES = ENDS_HAND.end();

  private final Heap heap;
  private final Tree tree;
  private final boolean exist;
  private @Nullable NvramRecord copy;

  public Totals(Heap heap, Tree tree, boolean exist) {
    this.heap = heap;
    this.tree = tree;
    this.exist = exist;
  }

  public boolean exist() {
    return exist;
  }

  public long get(Field field) throws IOException {
    return exist ? record().get(field) : 0;
  }

  public void set(Field field, long value) throws IOException {
    if (exist) {
      record().set(field, value);
    }
  }

  public void add(Field field, long amount) throws IOException {
    set(field, get(field) + amount);
  }

  /** Sets or clears a file's mark, and counts it. */
  public void setLooseEnd(Inode file, boolean loose) throws IOException {
    if (loose != file.hasLooseEnd()) {
      file.toggleLooseEnd();
      add(LOOSE_ENDS, loose ? 1 : -1);
    }
  }

  /** Returns how many inodes the rescue records have. No other count includes them. */
  public int rescueInodes() throws IOException {
    return Long.signum(get(RECORD)) + Long.signum(get(NEXT_RECORD));
  }

  public boolean isRescueInode(int address) throws IOException {
    return address == get(RECORD) || address == get(NEXT_RECORD);
  }

  public NvramRecord record() throws IOException {
    NvramRecord record = copy;
    if (record == null || record.isOutdated()) {
      record = heap.store().get(tree.inode(tree.root()).get(Inode.CONTENT), Kind.TOTALS);
      copy = record;
    }
    return record;
  }

  /**
   * For a format, a migration or a repair: counts what the heap holds, and commits. It keeps the
   * record at an address, if one is there, and otherwise starts one.
   */
  public void recount(int address, long erases) throws IOException {
    long[] mapBytes = {0};
    long[] longFiles = {0};
    long[] looseEnds = {0};
    heap.walk(
        each -> {
          mapBytes[0] += isMap(each) ? each.size() : 0;
          if (each.kind() == Kind.INODE) {
            longFiles[0] += isLong(new Inode(each)) ? 1 : 0;
            looseEnds[0] += new Inode(each).hasLooseEnd() ? 1 : 0;
          }
        });
    NvramRecord record = heap.store().find(address, Kind.TOTALS.bit());
    if (record == null) {
      record = heap.allocate(Kind.TOTALS, BYTES);
      record.set(ERASES_LATELY, erases);
      record.set(ERASES_EARLIER, erases);
    }
    record.set(MAP_BYTES, mapBytes[0]);
    record.set(LONG_FILES, longFiles[0]);
    record.set(LOOSE_ENDS, looseEnds[0]);
    tree.inode(tree.root()).set(Inode.CONTENT, record.address());
    heap.store().commit();
  }

  public static boolean isMap(NvramRecord record) {
    return record.kind() == Kind.RUNS || record.kind() == Kind.POINTERS;
  }

  public static boolean isLong(Inode file) {
    return file.get(Inode.PAGES) > 1;
  }
}
