package io.minvfs.rescue;

import io.minvfs.flash.Stamps;
import io.minvfs.heap.RecordStore;
import io.minvfs.tree.Totals;
import java.io.IOException;

/** Hands out stamps from a batch whose end is committed, so that no cut can repeat one. */
final class StampCounter implements Stamps {
  /** A mount gives up what is left of its batch, and each batch costs a commit. */
  private static final int BATCH = 1024;

  private final RecordStore store;
  private final Totals totals;
  private long next;
  private long end;

  StampCounter(RecordStore store, Totals totals) {
    this.store = store;
    this.totals = totals;
  }

  @Override
  public long next() throws IOException {
    if (next == end) {
      long last = totals.get(Totals.LAST_STAMP);
      totals.set(Totals.LAST_STAMP, Math.min(MOST, last + BATCH));
      store.commit();
      next = last + 1;
      end = next + BATCH;
    }
    return Math.min(MOST, next++);
  }

  @Override
  public boolean isRecord(int inode) throws IOException {
    return totals.isRescueInode(inode);
  }
}
