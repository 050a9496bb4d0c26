package io.minvfs.data.collect;

import io.minvfs.flash.Flash;
import io.minvfs.flash.Superblock;
import io.minvfs.hal.NandGeometry;
import io.minvfs.heap.RecordStore;
import io.minvfs.space.Overflow;
import io.minvfs.tree.Ledger;
import java.io.IOException;
import java.time.Duration;

/**
 * Reads every live page once in 30 days, so that one that is fading is moved while it can still be
 * read. The chip is cut into 1,024 parts, and one falls due at each <i>tick</i> of the clock. The
 * part and the tick are stored, so a device that was off catches up, by one whole pass at most.
 */
public final class Scrubber {
  /** What a whole pass did. */
  public record Pass(long pages, long rewritten) {}

  private static final int PARTS = 1024;
  private static final long TICK_NANOS = Duration.ofDays(30).toNanos() / PARTS;

  /** A step asks for this many pages' state, or looks at this many blocks. */
  private static final int STEP = 16;

  private final RecordStore store;
  private final Flash flash;
  private final Ledger ledger;
  private final Collector collector;
  private final Overflow overflow;
  private final NandGeometry geometry;

  /** The next page to look at, or -1 at the start of a part. */
  private int page = -1;

  public Scrubber(
      RecordStore store, Flash flash, Ledger ledger, Collector collector, Overflow overflow) {
    this.store = store;
    this.flash = flash;
    this.ledger = ledger;
    this.collector = collector;
    this.overflow = overflow;
    this.geometry = flash.geometry();
  }

  /** Notes, in the open transaction, that nothing is due yet. */
  public void restart(long now) throws IOException {
    ledger.set(Ledger.SCRUB_TICK, tickAt(now) & 0xFFFF);
  }

  /** Does a short step, if one is due. Returns whether it did. */
  boolean step(long now) throws IOException {
    int due = (short) (tickAt(now) - ledger.get(Ledger.SCRUB_TICK));
    if (due == 0) {
      return false;
    }
    // A clock that is set back at every start must not stop the scrubbing.
    due = due < 0 ? 1 : Math.min(due, PARTS);
    int part = flash.superblock().get(Superblock.SCRUB_PART) % PARTS;
    page = page < 0 ? firstPageOf(part) : page;
    for (int work = 0; work < STEP && due > 0; ) {
      if (page < firstPageOf(part + 1)) {
        int block = page / geometry.pagesPerBlock();
        work++;
        if (!nextPageIsSound()) {
          store.commit();
          collector.renew(block);
          return true;
        }
        continue;
      }
      part = (part + 1) % PARTS;
      page = firstPageOf(part);
      flash.superblock().set(Superblock.SCRUB_PART, part);
      ledger.set(Ledger.SCRUB_TICK, (tickAt(now) - --due) & 0xFFFF);
      if (part == 0) {
        overflow.renew();
      }
    }
    store.commit();
    return true;
  }

  /** Does a whole pass now. */
  public Pass scrubAll(long now) throws IOException {
    long pages = livePages();
    long rewritten = 0;
    for (int block = 0; block < geometry.blocks(); block++) {
      int live = flash.blocks().get(block).livePages();
      page = block * geometry.pagesPerBlock();
      boolean sound = true;
      while (sound && page < (block + 1) * geometry.pagesPerBlock()) {
        sound = nextPageIsSound();
      }
      if (!sound) {
        collector.rescue(block);
        rewritten += live - flash.blocks().get(block).livePages();
      }
      store.endOperation();
    }
    page = -1;
    overflow.renew();
    while (overflow.heal()) {
      flash.noteLoans();
    }
    restart(now);
    store.commit();
    return new Pass(pages, rewritten);
  }

  private long livePages() throws IOException {
    long pages = 0;
    for (int block = 0; block < geometry.blocks(); block++) {
      pages += flash.blocks().get(block).livePages();
    }
    return pages;
  }

  /** Steps past the block's next live page, or to its end. A block with a bad page is left too. */
  private boolean nextPageIsSound() throws IOException {
    int first = page & -geometry.pagesPerBlock();
    int live = flash.blocks().livePages(first / geometry.pagesPerBlock()).nextSetBit(page - first);
    boolean sound = live < 0 || flash.pages().isSound(first + live);
    page = first + (live < 0 || !sound ? geometry.pagesPerBlock() : live + 1);
    return sound;
  }

  private int firstPageOf(int part) {
    return (int) ((long) part * geometry.blocks() / PARTS) * geometry.pagesPerBlock();
  }

  private static long tickAt(long now) {
    return Math.floorDiv(now, TICK_NANOS);
  }
}
