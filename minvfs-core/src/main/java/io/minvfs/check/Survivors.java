package io.minvfs.check;

import io.minvfs.data.map.Pack;
import io.minvfs.data.map.Paging;
import io.minvfs.data.map.Piece;
import io.minvfs.data.write.Patch;
import io.minvfs.engine.Engine;
import io.minvfs.error.DamageException;
import io.minvfs.heap.Kind;
import io.minvfs.heap.NvramRecord;
import io.minvfs.heap.Scavenger;
import io.minvfs.overflow.OverflowAudit;
import io.minvfs.tree.Chunks;
import io.minvfs.tree.Entry;
import io.minvfs.tree.Inode;
import io.minvfs.tree.Xattr;
import java.io.IOException;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * Every whole record in a damaged heap, found without following any pointer. A freed record's tag
 * is wiped and checksums are bound to their address, so a record that verifies is one in use. The
 * copies are for reading only.
 */
final class Survivors {
  final Map<Integer, Inode> inodes = new LinkedHashMap<>();
  final List<Entry> entries = new ArrayList<>();

  /** Each inode's extended attributes. */
  final Map<Integer, List<Xattr>> xattrs = new HashMap<>();

  /** Short targets, and the chunks that nothing has claimed yet. */
  final Map<Integer, NvramRecord> targets = new HashMap<>();

  final Map<Integer, NvramRecord> fileOffsets = new LinkedHashMap<>();

  /** Each inode's patches, in order. */
  final Map<Integer, TreeMap<Long, Patch>> patches = new HashMap<>();

  /** Each inode's pieces in whole pages, by their first index. */
  final Map<Integer, TreeMap<Integer, Piece>> pieces = new HashMap<>();

  /** The heads that no inode has claimed yet. */
  final Map<Integer, Piece> heads = new HashMap<>();

  final Map<Integer, Pack> packs = new HashMap<>();

  /** The address of the record of totals, or 0. */
  int totals;

  private final List<NvramRecord> all = new ArrayList<>();
  private final BitSet kept = new BitSet();

  private Survivors() {}

  static Survivors of(Engine engine) throws IOException {
    Survivors survivors = new Survivors();
    int end =
        engine.pager == null ? engine.heap.baseEnd() : new OverflowAudit(engine.pager).extent();
    engine.store.scan(
        () ->
            Scavenger.forEachRecord(
                engine.store, engine.heap.start(), end, record -> survivors.add(record, engine)));
    return survivors;
  }

  /** Returns every record, in address order. */
  List<NvramRecord> all() {
    return all;
  }

  void keep(NvramRecord record) {
    kept.set(record.address() / 4);
  }

  boolean isKept(int address) {
    return address >= 0 && address % 4 == 0 && kept.get(address / 4);
  }

  /** Returns the chunks that hold {@code length} bytes, or null if any is lost or taken. */
  @Nullable List<NvramRecord> claimChunks(int first, int length) throws IOException {
    try {
      return Chunks.follow(first, length, this::claimChunk);
    } catch (DamageException e) {
      return null;
    }
  }

  private NvramRecord claimChunk(int address) throws DamageException {
    NvramRecord chunk = targets.get(address);
    if (chunk == null || chunk.kind() != Kind.CHUNK) {
      throw new DamageException("no chunk is at address " + address);
    }
    targets.remove(address);
    return chunk;
  }

  private void add(NvramRecord record, Engine engine) {
    all.add(record);
    switch (record.kind()) {
      case INODE -> inodes.put(record.address(), new Inode(record));
      case INDEX -> {}
      case HEAD -> heads.put(record.address(), new Piece(record));
      case PACK -> packs.put(record.address(), new Pack(record));
      case PIECE -> {
        Piece piece = new Piece(record);
        pieces.computeIfAbsent(piece.inode(), inode -> new TreeMap<>()).put(piece.first(), piece);
      }
      case TOTALS -> {
        if (engine.totals.exist()) {
          totals = record.address();
          keep(record);
        }
      }
      case ENTRY, NAME -> entries.add(new Entry(record));
      case XATTR -> {
        Xattr xattr = new Xattr(record);
        if (xattr.isWellFormed()) {
          xattrs.computeIfAbsent(xattr.inode(), inode -> new ArrayList<>()).add(xattr);
        }
      }
      case TARGET, CHUNK -> targets.put(record.address(), record);
      case PATCH -> addPatch(engine.data.buffer().view(record), engine.data.paging());
      default -> fileOffsets.put(record.address(), record);
    }
  }

  /** A checkpoint whose log is lost may leave two patches for one cell. Only one is kept. */
  private void addPatch(Patch patch, Paging paging) {
    if (patch.isWellFormed(paging)) {
      TreeMap<Long, Patch> own = patches.computeIfAbsent(patch.inode(), inode -> new TreeMap<>());
      Map.Entry<Long, Patch> next = own.ceilingEntry(patch.firstKey());
      if (next == null || next.getValue().firstKey() > patch.key()) {
        own.put(patch.key(), patch);
      }
    }
  }
}
