package io.minvfs.data.collect;

import io.minvfs.data.map.FileMap;
import io.minvfs.data.map.Pack;
import io.minvfs.data.map.Piece;
import io.minvfs.data.map.Run;
import io.minvfs.error.DamageException;
import io.minvfs.flash.Flash;
import io.minvfs.flash.PageOwner;
import io.minvfs.heap.Hand;
import io.minvfs.heap.Heap;
import io.minvfs.heap.Kind;
import io.minvfs.heap.NvramRecord;
import io.minvfs.tree.Inode;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Finds what points to a page whose tag is garbled. Only all the metadata can tell, so it is read
 * in short steps, once for a whole block. A page keeps its owner while it is live, and an owner
 * keeps its address, so one lap of the heap finds them all whatever happens between the steps.
 */
final class OwnerSearch {
  /** The records and runs of one step. Each may cost a small read of the NAND. */
  private static final int STEP = 96;

  private final Heap heap;
  private final Flash flash;
  private final FileMap map;
  private final Owners owners;
  private final int perBlock;

  /** Outlasts its lap, so that the search for another block cannot undo it before it is used. */
  private final Map<Integer, PageOwner> found = new HashMap<>();

  /** The blocks that have asked, in turn. */
  private final Deque<Emptying> waiting = new ArrayDeque<>();

  /** The lap for the first of them, once it has begun. */
  private @Nullable Hand hand;

  /** The file whose map is being read, or 0, and how far. */
  private int file;

  private int index;

  OwnerSearch(Heap heap, Flash flash, FileMap map, Owners owners) {
    this.heap = heap;
    this.flash = flash;
    this.map = map;
    this.owners = owners;
    this.perBlock = flash.geometry().pagesPerBlock();
  }

  /** Returns whether a block's lap is under way or still to come. */
  boolean isWaiting(int block) throws IOException {
    for (Emptying other : waiting) {
      if (other.block() == block && other.pagesLeft(flash) > 0) {
        return true;
      }
    }
    return false;
  }

  /** Returns the owner of a live page in a closed block, or null if that takes more steps. */
  @Nullable PageOwner find(int page) throws IOException {
    PageOwner owner = foundFor(page);
    if (owner != null) {
      return owner;
    }
    while (!waiting.isEmpty() && waiting.element().pagesLeft(flash) == 0) {
      endLap();
    }
    if (!isWaiting(page / perBlock)) {
      waiting.add(Emptying.begin(flash, page / perBlock));
    }
    heap.store().scan(this::step);
    owner = foundFor(page);
    if (owner == null && !isWaiting(page / perBlock)) {
      throw new DamageException("page " + page + " is marked live, but no file has it");
    }
    return owner;
  }

  private @Nullable PageOwner foundFor(int page) throws IOException {
    PageOwner owner = found.get(page);
    return owner != null && owners.pointsTo(owner, page) ? owner : null;
  }

  private Hand beginLap() throws IOException {
    if (found.size() > 2 * perBlock) {
      found.clear();
    }
    file = 0;
    return new Hand(heap);
  }

  private void endLap() {
    waiting.remove();
    hand = null;
  }

  private void step() throws IOException {
    Hand lap = hand == null ? beginLap() : hand;
    hand = lap;
    for (int work = 0; work < STEP; work++) {
      if (file != 0) {
        readNextRun();
      } else if (!lap.hasEnded()) {
        visit(lap.next());
      } else {
        endLap();
        return;
      }
    }
  }

  private void visit(@Nullable NvramRecord record) throws IOException {
    if (record == null) {
      return;
    }
    switch (record.kind()) {
      case PACK -> note(Pack.ownerAt(record.address()), new Pack(record).page(), 1);
      case PIECE -> {
        Piece piece = new Piece(record);
        for (int i = 0; i < piece.pageCount(); i++) {
          note(new PageOwner(piece.inode() | Piece.MARK, piece.first() + i), piece.page(i), 1);
        }
      }
      case INODE -> {
        file = record.address();
        index = 0;
        readNextRun();
      }
      default -> {}
    }
  }

  private void readNextRun() throws IOException {
    NvramRecord record = heap.store().findIfStillThere(file, Kind.INODE.bit());
    if (record == null || !new Inode(record).isRegular()) {
      file = 0;
      return;
    }
    Run run = map.runAt(new Inode(record), index);
    if (!run.isHole()) {
      note(new PageOwner(file, index), run.page(), run.count());
    }
    index = run.end();
    file = index < FileMap.INDEX_LIMIT ? file : 0;
  }

  /** Keeps those of an owner's consecutive pages that lie in the block. */
  private void note(PageOwner first, int firstPage, int count) {
    int start = waiting.element().block() * perBlock;
    int end = Math.min(start + perBlock, firstPage + count);
    for (int page = Math.max(start, firstPage); page < end; page++) {
      found.put(page, new PageOwner(first.inode(), first.index() + page - firstPage));
    }
  }
}
