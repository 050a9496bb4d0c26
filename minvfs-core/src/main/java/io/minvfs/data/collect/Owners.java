package io.minvfs.data.collect;

import io.minvfs.data.map.FileMap;
import io.minvfs.data.map.Pack;
import io.minvfs.data.map.Piece;
import io.minvfs.data.map.Pieces;
import io.minvfs.data.map.Run;
import io.minvfs.flash.PageOwner;
import io.minvfs.heap.Heap;
import io.minvfs.heap.Kind;
import io.minvfs.heap.NvramRecord;
import io.minvfs.tree.Inode;
import java.io.IOException;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Asks what a tag names, which is a file's map, a piece or a pack, and points it to other pages.
 */
final class Owners {
  private final Heap heap;
  private final FileMap map;
  private final Pieces pieces;

  Owners(Heap heap, FileMap map, Pieces pieces) {
    this.heap = heap;
    this.map = map;
    this.pieces = pieces;
  }

  /** Returns whether what a tag names is there and points to the page. The tag may be garbage. */
  boolean pointsTo(PageOwner owner, int page) throws IOException {
    NvramRecord record = recordOf(owner);
    if (record == null || record.kind() == Kind.PACK) {
      return record != null
          && owner.equals(Pack.ownerAt(record.address()))
          && new Pack(record).page() == page;
    }
    Inode file = new Inode(record);
    int index = owner.index();
    if (!file.isRegular() || index < 0 || index >= FileMap.INDEX_LIMIT) {
      return false;
    }
    if ((owner.inode() & Piece.MARK) == 0) {
      return map.runAt(file, index).page() == page;
    }
    Piece piece = pieces.floor(file, index);
    return piece != null
        && index - piece.first() < piece.pageCount()
        && piece.page(index - piece.first()) == page;
  }

  /** Points an owner's pages, from its index on, to others, in the open transaction. */
  void repoint(PageOwner owner, int count, int page) throws IOException {
    NvramRecord record = Objects.requireNonNull(recordOf(owner));
    if (record.kind() == Kind.PACK) {
      pieces.packs().move(new Pack(record), page);
    } else if ((owner.inode() & Piece.MARK) == 0) {
      map.assign(new Inode(record), new Run(owner.index(), count, page));
    } else {
      for (int i = 0; i < count; i++) {
        Piece piece = Objects.requireNonNull(pieces.floor(new Inode(record), owner.index() + i));
        pieces.move(piece, owner.index() + i - piece.first(), page + i);
      }
    }
  }

  private @Nullable NvramRecord recordOf(PageOwner owner) throws IOException {
    return heap.store().find(owner.inode() & ~Piece.MARK, Kind.INODE.bit() | Kind.PACK.bit());
  }
}
