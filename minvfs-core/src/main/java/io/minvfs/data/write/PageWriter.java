package io.minvfs.data.write;

import io.minvfs.data.collect.Collector;
import io.minvfs.data.collect.Renewer;
import io.minvfs.data.map.FileMap;
import io.minvfs.data.map.Pack;
import io.minvfs.data.map.PageCache;
import io.minvfs.data.map.Paging;
import io.minvfs.data.map.Piece;
import io.minvfs.data.map.PieceCodec.Stored;
import io.minvfs.data.map.Pieces;
import io.minvfs.data.map.Run;
import io.minvfs.data.write.Compressor.Made;
import io.minvfs.flash.Flash;
import io.minvfs.flash.Lane;
import io.minvfs.flash.PageOwner;
import io.minvfs.heap.RecordStore;
import io.minvfs.journal.Work;
import io.minvfs.space.Budget;
import io.minvfs.tree.Inode;
import io.minvfs.tree.Tree;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Puts a file's bytes on the NAND, as pages or as pieces: programs them, then commits to them. */
final class PageWriter {

  /** Bounds the log bytes of dropping one page's patches. */
  private static final int ROOM_FOR_A_PAGE = 1400;

  /**
   * Consecutive pages of one file, from {@code offset} in {@code data}. Its first bytes may be
   * lost.
   */
  @SuppressWarnings("ArrayRecordComponent") // A view of a buffer, never compared or kept.
  record Batch(int firstIndex, int count, byte[] data, int offset, int lostBytes) {}

  /**
   * What one transaction stores of a file: at most a block's worth of pages in all.
   *
   * @param endsLog whether the last page ends a log. It will soon be dead, so it is kept out of the
   *     log's own blocks, where it would cut the run and leave garbage among lasting data
   */
  record Order(
      int inode, List<Batch> batches, List<Made> pieces, @Nullable Lane ownLane, boolean endsLog) {}

  /** Commits to a page that has been programmed. */
  interface Commit {
    void to(int page) throws IOException;
  }

  private final RecordStore store;
  private final Tree tree;
  private final Flash flash;
  private final Budget budget;
  private final FileMap map;
  private final Pieces pieces;
  private final WriteBuffer buffer;
  private final Occupancy occupancy;
  private final PageCache cache;
  private final Collector collector;
  private final Renewer renewer;
  private final LaneChoice lanes;
  private final Paging paging;

  PageWriter(Layers layers, PageCache cache, Collector collector, Renewer renewer) {
    this.store = layers.heap().store();
    this.tree = layers.tree();
    this.flash = layers.flash();
    this.budget = layers.budget();
    this.map = layers.map();
    this.pieces = layers.pieces();
    this.buffer = layers.buffer();
    this.occupancy = layers.occupancy();
    this.cache = cache;
    this.collector = collector;
    this.renewer = renewer;
    this.lanes = new LaneChoice(layers);
    this.paging = buffer.paging();
  }

  /**
   * Carries out an order. It replaces what the file had there in one transaction, in which {@code
   * first} runs before, and must see to it that every new page is charged.
   */
  void write(Order order, Work first) throws IOException {
    int count = 0;
    for (Batch batch : order.batches()) {
      count += batch.count();
    }
    for (Made piece : order.pieces()) {
      count += paging.pagesFor(piece.stored().bytes().length);
    }
    renewer.keepUpWith(count);
    Lane shared = flash.lanes().shared();
    Lane lane =
        collector.prepare(order.endsLog() && count == 1 ? shared : lanes.wantedBy(order), count);
    Lane lastLane = order.endsLog() && collector.canAlsoFill(shared) ? shared : lane;
    try {
      List<int[]> piecePages = new ArrayList<>();
      for (Made piece : order.pieces()) {
        piecePages.add(program(piece.stored(), lane));
      }
      List<Run> runs = new ArrayList<>(2);
      for (int i = 0; i < order.batches().size(); i++) {
        program(
            order.inode(),
            order.batches().get(i),
            lane,
            i == order.batches().size() - 1 ? lastLane : lane,
            runs);
      }
      flash.confirm();
      store.transact(
          () -> {
            Inode file = tree.inode(order.inode());
            // The old patches go first, so that new ones can take their place.
            for (Run run : runs) {
              buffer.dropPages(file, run.index(), run.end());
            }
            for (Made piece : order.pieces()) {
              buffer.dropPages(file, piece.fresh(), piece.end());
            }
            first.run();
            for (int i = 0; i < piecePages.size(); i++) {
              install(file, order.pieces().get(i), piecePages.get(i));
            }
            for (Run run : runs) {
              map.assign(file, run);
              pieces.hide(file, run.index(), run.end());
            }
            for (Made piece : order.pieces()) {
              dropRepeatedPatches(file, piece);
            }
          });
    } finally {
      flash.settle();
    }
  }

  /** Replaces a span of a file by a piece with the same bytes. */
  void replace(int inode, Made piece) throws IOException {
    write(new Order(inode, List.of(), List.of(piece), null, false), () -> {});
  }

  /** Programs the page of a pack, which is a new one if {@code pack} is 0, and commits to it. */
  void writePack(int pack, List<Stored> shares, Commit commit) throws IOException {
    ByteBuffer bytes = ByteBuffer.allocate(paging.pageSize());
    shares.forEach(share -> bytes.put(share.bytes()));
    Lane lane = collector.prepare(flash.lanes().shared(), 1);
    try {
      // The tag must name the pack's record before a transaction can make it.
      PageOwner owner = Pack.ownerAt(pack != 0 ? pack : pieces.packs().nextAddress());
      int page = flash.program(lane, owner, bytes.array(), 0);
      cache.forget(page);
      flash.confirm();
      store.transact(() -> commit.to(page));
    } finally {
      flash.settle();
    }
  }

  /**
   * Writes a page that is charged again, with its patches merged in and zeros past the file's end.
   */
  void rewrite(int inode, int index) throws IOException {
    byte[] page = new byte[paging.pageSize()];
    Inode file = tree.inode(inode);
    boolean isLast = index == paging.pagesFor(file.size()) - 1;
    int lost =
        buffer.fillWhatIsLeft(
            file, paging.startOf(index), paging.startOf(index + 1), page, 0, false);
    boolean endsLog = isLast && paging.offsetOf(file.size()) != 0;
    write(
        new Order(inode, List.of(new Batch(index, 1, page, 0, lost)), List.of(), null, endsLog),
        () -> {
          if (isLast) {
            tree.inode(inode).setStaleTail(false);
          }
        });
  }

  /** Keeps a copy of a page that was just written and will likely be written again. */
  void keepCached(int inode, Batch batch, int index) throws IOException {
    Run run = map.runAt(tree.inode(inode), index);
    if (batch.lostBytes() == 0 && !run.isHole()) {
      cache.put(
          run.page(),
          batch.data(),
          batch.offset() + (index - batch.firstIndex()) * paging.pageSize());
    }
  }

  private void install(Inode file, Made piece, int[] pages) throws IOException {
    int first = piece.stored().index();
    int charged = piece.end() - first - occupancy.holesIn(file, first, piece.fresh());
    map.assign(file, new Run(first, piece.end() - first, Run.HOLE));
    budget.charge(file, occupancy.patchedPages(file, first, piece.fresh()) - charged);
    pieces.hide(file, first, piece.end());
    pieces.add(file, first, piece.shown(), piece.stored().length(), pages);
  }

  /** These patches say what the piece says, and may be too many for the same transaction. */
  private void dropRepeatedPatches(Inode file, Made piece) throws IOException {
    for (int index = piece.stored().index(); index < piece.fresh(); index++) {
      if (buffer.touchesPage(file, index)) {
        store.commitUnlessRoomFor(ROOM_FOR_A_PAGE);
        buffer.dropPages(file, index, index + 1);
        budget.charge(file, -1);
      }
    }
  }

  private int[] program(Stored piece, Lane lane) throws IOException {
    int[] pages = new int[paging.pagesFor(piece.bytes().length)];
    byte[] padded = Arrays.copyOf(piece.bytes(), pages.length * paging.pageSize());
    for (int i = 0; i < pages.length; i++) {
      PageOwner owner = new PageOwner(piece.inode() | Piece.MARK, piece.index() + i);
      pages[i] = flash.program(lane, owner, padded, i * paging.pageSize());
      cache.forget(pages[i]);
    }
    return pages;
  }

  /** Joins the pages into runs by counting, so that a stream allocates no run for each page. */
  private void program(int inode, Batch batch, Lane firstLane, Lane lastLane, List<Run> runs)
      throws IOException {
    int firstPage = Run.HOLE;
    int count = 0;
    for (int i = 0; i < batch.count(); i++) {
      int index = batch.firstIndex() + i;
      int offset = batch.offset() + i * paging.pageSize();
      Lane lane = i == batch.count() - 1 ? lastLane : firstLane;
      PageOwner owner = new PageOwner(inode, index);
      int page =
          i == 0 && batch.lostBytes() > 0
              ? flash.programLost(lane, owner, batch.data(), offset, batch.lostBytes())
              : flash.program(lane, owner, batch.data(), offset);
      cache.forget(page);
      if (count > 0 && page != firstPage + count) {
        runs.add(new Run(index - count, count, firstPage));
        count = 0;
      }
      firstPage = page - count++;
    }
    runs.add(new Run(batch.firstIndex() + batch.count() - count, count, firstPage));
  }
}
