package io.minvfs.data.write;

import io.minvfs.data.map.FileMap;
import io.minvfs.data.map.Paging;
import io.minvfs.data.map.Piece;
import io.minvfs.data.map.Pieces;
import io.minvfs.data.map.Run;
import io.minvfs.data.write.PageWriter.Batch;
import io.minvfs.data.write.PageWriter.Order;
import io.minvfs.flash.Flash;
import io.minvfs.flash.Lane;
import io.minvfs.tree.Inode;
import io.minvfs.tree.Tree;
import java.io.IOException;

/** Chooses the lane for a write, so that pages which will die together lie together. */
final class LaneChoice {
  /** A file that grows past this many pages is taken for a stream, and gets a lane of its own. */
  private static final int STREAM_PAGES = 4;

  private final Tree tree;
  private final Flash flash;
  private final FileMap map;
  private final Pieces pieces;
  private final Paging paging;

  LaneChoice(Layers layers) {
    this.tree = layers.tree();
    this.flash = layers.flash();
    this.map = layers.map();
    this.pieces = layers.pieces();
    this.paging = layers.buffer().paging();
  }

  Lane wantedBy(Order order) throws IOException {
    if (order.ownLane() != null) {
      return order.ownLane();
    }
    Inode file = tree.inode(order.inode());
    if (order.pieces().isEmpty()) {
      return forPages(file, order.batches().get(0));
    }
    Piece before = pieces.floor(file, order.pieces().get(0).stored().index() - 1);
    return flash
        .lanes()
        .following(before == null ? Run.HOLE : before.page(before.pageCount() - 1), true);
  }

  private Lane forPages(Inode file, Batch batch) throws IOException {
    int index = batch.firstIndex();
    int end = index + batch.count();
    // The pages of a log's last span may have waited in the write buffer.
    boolean grows =
        paging.startOf(end) > file.size()
            || (paging.startOf(end + Piece.MOST_PAGES) > file.size()
                && map.runAt(file, end - 1).isHole());
    // Pages that follow a piece will most likely be replaced by the next one.
    Piece before = pieces.floor(file, index);
    if (index == 0 || !grows || (before != null && index - before.end() < Piece.MOST_PAGES)) {
      return flash.lanes().shared();
    }
    // If the first page was programmed unfinished, it may have been the start of a new block.
    int earlier = map.runAt(file, index).page();
    int previous = flash.lanes().isInStream(earlier) ? earlier : map.runAt(file, index - 1).page();
    return flash.lanes().following(previous, index >= STREAM_PAGES);
  }
}
