package io.minvfs.data.collect;

import io.minvfs.data.map.FileMap;
import io.minvfs.data.map.PageCache;
import io.minvfs.data.map.Pieces;
import io.minvfs.data.map.Run;
import io.minvfs.flash.Flash;
import io.minvfs.flash.Lane;
import io.minvfs.flash.PageOwner;
import io.minvfs.flash.Spares;
import io.minvfs.heap.Heap;
import io.minvfs.space.Overflow;
import java.io.IOException;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Moves live pages out of a block. The chip copies each page by itself, and only the tag crosses
 * the bus, to name the map that must change. An unreadable page is replaced by one that is marked
 * as lost: its file keeps the I/O error, and the block is free to go.
 */
public final class PageMover {
  /** Bounds the log bytes of remapping one run: a record split in three, and two blocks. */
  private static final int ROOM_FOR_A_RUN = 1000;

  /** The pages that a step of idle work moves. */
  private static final int IDLE_MOVE = 4;

  /**
   * Steps are this many times smaller while metadata overflows: each move may touch cold sheets.
   */
  private static final int CROWDED_SHARE = 4;

  private record Move(int inode, Run to) {}

  private final Heap heap;

  private final Flash flash;
  private final Owners owners;
  private final OwnerSearch search;
  private final PageCache cache;
  private final Overflow overflow;

  public PageMover(
      Heap heap, Flash flash, FileMap map, Pieces pieces, PageCache cache, Overflow overflow) {
    this.overflow = overflow;
    this.heap = heap;

    this.flash = flash;
    this.owners = new Owners(heap, map, pieces);
    this.search = new OwnerSearch(heap, flash, map, owners);
    this.cache = cache;
  }

  /** Returns the pages that are worth a transaction, and that a small call can wait for. */
  int step() throws IOException {
    return scaled(Spares.LEAST_MOVE);
  }

  int idleStep() throws IOException {
    return scaled(IDLE_MOVE);
  }

  /** Returns whether the owners of a block's pages are being searched for. */
  boolean isHeldUp(int block) throws IOException {
    return search.isWaiting(block);
  }

  /**
   * Moves the block's first {@code most} live pages, or all that it has. It stops at a page whose
   * owner is not known, after a step of the search for it.
   */
  void move(int block, Lane lane, int most) throws IOException {
    BitSet live = flash.blocks().livePages(block);
    int first = block * flash.geometry().pagesPerBlock();
    List<Move> moves = new ArrayList<>();
    try {
      lane.expect(Math.min(most, live.cardinality()));
      int slot = live.nextSetBit(0);
      for (int moved = 0; slot >= 0 && moved < most; moved++) {
        Move move = copy(first + slot, lane);
        if (move == null) {
          break;
        }
        add(moves, move);
        slot = live.nextSetBit(slot + 1);
      }
      flash.confirm();
      for (Move move : moves) {
        heap.store().commitUnlessRoomFor(ROOM_FOR_A_RUN);
        owners.repoint(
            new PageOwner(move.inode(), move.to().index()), move.to().count(), move.to().page());
      }
      heap.store().commit();
    } finally {
      heap.store().rollback();
      flash.settle();
    }
  }

  private int scaled(int pages) throws IOException {
    return overflow.isGrown() ? pages / CROWDED_SHARE : pages;
  }

  private @Nullable Move copy(int page, Lane lane) throws IOException {
    while (true) {
      flash.open(lane);
      PageOwner owner = flash.pages().ownerOf(page);
      int copy;
      if (owner != null && owners.pointsTo(owner, page)) {
        copy = flash.copy(page, lane);
      } else {
        // A tag may be right although its page is not, and a search reads all the metadata.
        owner = flash.pages().lastOwnerSeen();
        owner = owners.pointsTo(owner, page) ? owner : search.find(page);
        if (owner == null) {
          return null;
        }
        copy = salvage(page, owner, lane);
      }
      if (copy >= 0) {
        cache.forget(copy);
        return new Move(owner.inode(), new Run(owner.index(), 1, copy));
      }
    }
  }

  /** The tag may have been garbled on the bus alone, so a whole read has the last word. */
  private int salvage(int page, PageOwner owner, Lane lane) throws IOException {
    byte[] data = new byte[flash.geometry().pageSize()];
    int lost = flash.pages().read(page, owner, data);
    return lost == 0
        ? flash.program(lane, owner, data, 0)
        : flash.programLost(lane, owner, data, 0, lost);
  }

  private static void add(List<Move> moves, Move move) {
    Move last = moves.isEmpty() ? null : moves.get(moves.size() - 1);
    if (last != null && last.inode() == move.inode() && last.to().joins(move.to())) {
      Run joined = new Run(last.to().index(), last.to().count() + 1, last.to().page());
      moves.set(moves.size() - 1, new Move(move.inode(), joined));
    } else {
      moves.add(move);
    }
  }
}
