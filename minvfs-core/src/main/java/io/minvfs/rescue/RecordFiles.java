package io.minvfs.rescue;

import io.minvfs.data.map.Run;
import io.minvfs.data.write.FileData;
import io.minvfs.flash.Flash;
import io.minvfs.flash.Lane;
import io.minvfs.flash.PageOwner;
import io.minvfs.flash.Spares;
import io.minvfs.hal.NandGeometry;
import io.minvfs.heap.Heap;
import io.minvfs.heap.Kind;
import io.minvfs.heap.NvramRecord;
import io.minvfs.heap.RecordStore;
import io.minvfs.journal.Field;
import io.minvfs.journal.Work;
import io.minvfs.space.Budget;
import io.minvfs.space.Tariff;
import io.minvfs.tree.Inode;
import io.minvfs.tree.Totals;
import io.minvfs.tree.Tree;
import java.io.IOException;
import java.util.List;

/**
 * The two hidden files: the last whole record, and the next. They are inodes with a map, so the
 * collector and the scrubber look after their pages, but they have no name and are in no count.
 *
 * <p>No file is charged for them. The budget sets room aside for one record, and for the worst that
 * metadata can come to, and they lodge in what of that is not really in use. If it is ever needed,
 * they go.
 */
final class RecordFiles {
  /** The records may also take one part in this many of the collector's slack. */
  private static final int SHARE_OF_SLACK = 8;

  private static final List<Field> OLDEST_FIRST = List.of(Totals.RECORD, Totals.NEXT_RECORD);

  private final Heap heap;
  private final RecordStore store;
  private final Tree tree;
  private final Totals totals;
  private final Flash flash;
  private final FileData data;

  RecordFiles(Heap heap, Tree tree, Totals totals, Flash flash, FileData data) {
    this.heap = heap;
    this.store = heap.store();
    this.tree = tree;
    this.totals = totals;
    this.flash = flash;
    this.data = data;
  }

  boolean hasNext() throws IOException {
    return totals.get(Totals.NEXT_RECORD) != 0;
  }

  /** Starts an empty next record, if there is room. */
  void beginNext() throws IOException {
    drop(Totals.NEXT_RECORD);
    data.makeWayForChange();
    if (makeWay(1)) {
      NvramRecord record = heap.allocate(Kind.INODE, Inode.BYTES);
      totals.set(Totals.NEXT_RECORD, Inode.initialise(record, Inode.REGULAR, 0, 0).address());
      store.commit();
    }
  }

  /** Adds a page to the next record, unless that has had to go. */
  void append(byte[] page) throws IOException {
    if (!makeWay(1)) {
      return;
    }
    Lane lane = data.collector().prepare(flash.lanes().shared(), 1);
    if (!hasNext()) {
      return;
    }
    int address = (int) totals.get(Totals.NEXT_RECORD);
    int index = tree.inode(address).get(Inode.PAGES);
    try {
      int programmed = flash.program(lane, new PageOwner(address, index), page, 0);
      flash.confirm();
      store.transact(
          () -> {
            Inode file = tree.inode(address);
            data.map().assign(file, new Run(index, 1, programmed));
            count(file, 1);
          });
    } finally {
      flash.settle();
    }
  }

  /**
   * Makes the next record the last, in a transaction that {@code alongside} adds to. The old one
   * takes its place, so a cut while that is freed leaves it like any unfinished record.
   */
  void promoteNext(Work alongside) throws IOException {
    store.transact(
        () -> {
          long old = totals.get(Totals.RECORD);
          totals.set(Totals.RECORD, totals.get(Totals.NEXT_RECORD));
          totals.set(Totals.NEXT_RECORD, old);
          alongside.run();
        });
    drop(Totals.NEXT_RECORD);
  }

  /** Drops records, the oldest first, until more pages would fit. Returns whether they do. */
  boolean makeWay(int pages) throws IOException {
    for (Field which : OLDEST_FIRST) {
      if (hasRoomFor(pages)) {
        return true;
      }
      drop(which);
    }
    return false;
  }

  void drop(Field which) throws IOException {
    for (int address; (address = (int) totals.get(which)) != 0; ) {
      Inode file = tree.inode(address);
      store.transact(
          () -> {
            if (which.equals(Totals.RECORD)) {
              totals.set(Totals.RECORD_IS_CURRENT, 0);
            }
            count(file, -data.map().cutTail(file, 0));
            if (file.get(Inode.PAGES) == 0) {
              heap.free(file.record());
              totals.set(which, 0);
            }
          });
    }
  }

  private void count(Inode file, int pages) throws IOException {
    file.add(Inode.PAGES, pages);
    file.setSize(data.paging().startOf(file.get(Inode.PAGES)));
    totals.add(Totals.RECORD_PAGES, pages);
  }

  private boolean hasRoomFor(int pages) throws IOException {
    Budget budget = data.budget();
    NandGeometry chip = flash.geometry();
    int working = Spares.workingBlocks(chip, flash.badBlocks());
    int slack = Spares.mostBlocksInUse(chip, flash.badBlocks()) - working + 1;
    long room =
        (long) working * chip.pagesPerBlock()
            + Math.max(1, (long) slack * chip.pagesPerBlock() / SHARE_OF_SLACK)
            - budget.usedPages()
            - budget.pricedOverflow();
    long wanted = totals.get(Totals.RECORD_PAGES) + pages;
    return wanted <= room
        && (budget.tariff().overflows() || budget.hasNvramFor(wanted, 2L * Tariff.CHANGE_BYTES));
  }
}
