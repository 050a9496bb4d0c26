package io.minvfs.data.write;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.minvfs.Layout;
import io.minvfs.MountOptions;
import io.minvfs.data.collect.Collector;
import io.minvfs.data.collect.PageMover;
import io.minvfs.data.collect.Renewer;
import io.minvfs.data.map.FileMap;
import io.minvfs.data.map.FlashReader;
import io.minvfs.data.map.PageCache;
import io.minvfs.data.map.Paging;
import io.minvfs.data.map.Piece;
import io.minvfs.data.map.PieceCodec;
import io.minvfs.data.map.PieceReader;
import io.minvfs.data.map.Pieces;
import io.minvfs.data.map.Run;
import io.minvfs.error.Errno;
import io.minvfs.error.VolumeException;
import io.minvfs.flash.Flash;
import io.minvfs.heap.Heap;
import io.minvfs.heap.RecordStore;
import io.minvfs.journal.Header;
import io.minvfs.journal.Work;
import io.minvfs.space.Budget;
import io.minvfs.space.Overflow;
import io.minvfs.tree.Inode;
import io.minvfs.tree.Ledger;
import io.minvfs.tree.Orphans;
import io.minvfs.tree.Totals;
import io.minvfs.tree.Tree;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The data layer as the volume sees it: open files and their contents. A file's bytes are, from the
 * top down, its draft in RAM, its patches in NVRAM, its NAND pages, its pieces, and zeros.
 */
public final class FileData {
  /** With the value {@code off}, a file's data is stored as it is. A directory hands it down. */
  public static final String COMPRESS_ATTRIBUTE = "user.minvfs.compress";

  private final Tree tree;
  private final Flash flash;
  private final Paging paging;
  private final FileMap map;
  private final Pieces pieces;
  private final PieceReader pieceReader;
  private final WriteBuffer buffer;
  private final Occupancy occupancy;
  private final RecordStore store;
  private final Budget budget;
  private final Collector collector;
  private final Renewer renewer;
  private final PageWriter pages;
  private final BufferPolicy policy;
  private final Compressor compressor;
  private final Packer packer;
  private final Repacker repacker;
  private final DraftCommitter committer;
  private final Claims claims;
  private final HolePuncher puncher;
  private final Reclaimer reclaimer;
  private final Drafts drafts;
  private final Map<Integer, OpenInode> open = new HashMap<>();

  public FileData(
      Header header,
      MountOptions options,
      Heap heap,
      Flash flash,
      Tree tree,
      Ledger ledger,
      Totals totals,
      Overflow overflow) {
    boolean compact = header.layout() == Layout.COMPACT;
    PageCache cache = new PageCache(flash, options);
    this.tree = tree;
    this.flash = flash;
    this.paging = Paging.of(header.geometry().pageSize());
    this.map = new FileMap(heap, flash, totals, compact);
    PieceCodec codec = new PieceCodec();
    this.pieces = new Pieces(heap, flash, map, totals);
    this.pieceReader = new PieceReader(flash, cache, pieces.packs(), codec, options);
    FlashReader reader = new FlashReader(map, cache, pieces, pieceReader, paging);
    this.buffer = new WriteBuffer(heap, ledger, reader, paging, compact);
    this.occupancy = new Occupancy(map, pieces, buffer, paging);
    this.store = heap.store();
    this.budget = new Budget(header, heap, flash, ledger, totals, overflow);
    PageMover mover = new PageMover(heap, flash, map, pieces, cache, overflow);
    this.collector = new Collector(flash, budget, overflow, mover);
    this.renewer = new Renewer(flash, overflow, collector, mover);
    Layers layers =
        new Layers(
            heap, tree, flash, totals, budget, overflow, buffer, map, pieces, occupancy, codec);
    this.pages = new PageWriter(layers, cache, collector, renewer);
    // Under a ceiling the records of pieces could not be paid for with the pages that they save.
    this.compressor =
        new Compressor(options.compression() && totals.exist() && header.canOverflow(), layers);
    this.packer = new Packer(layers, compressor, pages, this::hasDraft);
    this.repacker = new Repacker(layers, pieceReader, pages);
    Evictor evictor = new Evictor(layers, pages, compressor, packer);
    this.policy = new BufferPolicy(buffer, evictor, budget, overflow, heap);
    this.claims = new Claims(tree, map, occupancy, policy, budget, paging);
    this.reclaimer = new Reclaimer(layers, new Orphans(tree, ledger), open::containsKey);
    this.puncher = new HolePuncher(layers, pages, compressor, packer, evictor, policy, reclaimer);
    this.committer = new DraftCommitter(layers, pages, compressor, packer, evictor, policy);
    this.drafts = new Drafts(tree, claims, committer, paging, header.geometry().pagesPerBlock());
  }

  /** Returns whether a value of {@link #COMPRESS_ATTRIBUTE} turns compression off. */
  public static boolean saysOff(byte[] value) {
    return new String(value, UTF_8).trim().equalsIgnoreCase("off");
  }

  public Pieces pieces() {
    return pieces;
  }

  public PieceReader pieceReader() {
    return pieceReader;
  }

  public Repacker repacker() {
    return repacker;
  }

  /** Does a step of packing small files. Returns false if none is due. */
  public boolean packSome(boolean isIdle) throws IOException {
    return packer.step(isIdle);
  }

  /** Returns whether what is appended to a file may be compressed. */
  public boolean compresses(OpenInode file) throws IOException {
    return compressor.applies(file, tree.inode(file.address()));
  }

  /** Stores the end of a file that is being closed in as little room as it can. */
  public void finish(OpenInode file) throws IOException {
    if (!reclaimer.isUnfinished(file.address())) {
      committer.finish(file);
    }
  }

  public Renewer renewer() {
    return renewer;
  }

  public Collector collector() {
    return collector;
  }

  public Paging paging() {
    return paging;
  }

  public FileMap map() {
    return map;
  }

  public WriteBuffer buffer() {
    return buffer;
  }

  public Budget budget() {
    return budget;
  }

  public Reclaimer reclaimer() {
    return reclaimer;
  }

  /** Runs a change to names or attributes as one transaction, if the budget allows it. */
  public void change(Work work) throws IOException {
    makeWayForChange();
    budget.transact(work);
  }

  /** Like {@link #change}, for a deletion, which the budget may price a little higher at first. */
  public void changeUnrefused(Work work) throws IOException {
    makeWayForChange();
    store.transact(work);
  }

  /** Like {@link #change}, for a repair, which may overdraw the budget. */
  public void changeUrgently(Work work) throws IOException {
    changeUnrefused(work);
    reclaimer.finish(0);
  }

  /** Adds a handle to a file or directory. */
  public OpenInode open(int address) {
    OpenInode file = open.computeIfAbsent(address, unused -> new OpenInode(address, budget));
    file.handles++;
    return file;
  }

  public boolean isLastHandle(OpenInode file) {
    return file.handles == 1;
  }

  public @Nullable OpenInode ifOpen(int address) {
    return open.isEmpty() ? null : open.get(address);
  }

  /** Removes a handle. With the last one go the claims, and whatever is still unsynced. */
  public void release(OpenInode file) {
    if (--file.handles > 0) {
      return;
    }
    drafts.discard(file);
    file.hinted.clear();
    if (file.lane != null) {
      file.lane.release();
    }
    open.remove(file.address());
  }

  /** Begins to free what an orphan no longer needs: all of it, if it has no name and no handle. */
  public void reap(int address) throws IOException {
    store.transact(() -> reclaimer.begin(tree.inode(address)));
  }

  public boolean anyDrafts() {
    return drafts.any();
  }

  public boolean hasDraft(OpenInode file) {
    return file.draft != null;
  }

  public long size(OpenInode file) throws IOException {
    return drafts.sizeOf(file);
  }

  /** Returns the time of the last unsynced write, or {@code otherwise} if there is none. */
  public long draftNanos(OpenInode file, long otherwise) {
    return file.draft == null ? otherwise : file.draft.modifyNanos;
  }

  public long claimedPages(OpenInode file) {
    return file.claimedPages();
  }

  public int read(OpenInode file, long position, ByteBuffer into) throws IOException {
    int count = (int) Math.max(0, Math.min(into.remaining(), size(file) - position));
    long end = position + count;
    Inode inode = tree.inode(file.address());
    Draft draft = file.draft;
    if (draft != null && position < draft.end() && end > draft.start()) {
      buffer.read(inode, position, draft.start(), into);
      long from = Math.max(position, draft.start());
      position = Math.min(end, draft.end());
      into.put(draft.window, draft.offsetOf(from), (int) (position - from));
    }
    buffer.read(inode, position, end, into);
    return count;
  }

  /** Returns the first position from {@code position} on that may hold data, or the size. */
  public long nextData(OpenInode file, long position) throws IOException {
    long next = size(file);
    if (position < next) {
      next = Math.min(next, occupancy.nextData(tree.inode(file.address()), position));
    }
    if (file.draft != null && position < file.draft.end()) {
      next = Math.min(next, Math.max(position, file.draft.start()));
    }
    return next;
  }

  public void write(OpenInode file, long position, ByteBuffer from, boolean durable, long now)
      throws IOException {
    if (!from.hasRemaining()) {
      return;
    }
    requireFits(position, from.remaining());
    long size = size(file);
    reclaimer.requireFinished(file.address(), paging.indexOf(Math.min(position, size)));
    if (position > size) {
      drafts.flush(file);
      zeroStaleTail(file);
    }
    file.isOverwritten |= position < size;
    drafts.write(file, position, from, durable, now);
  }

  public void flush(OpenInode file) throws IOException {
    drafts.flush(file);
  }

  /** Flushes the file at an address, if it is open. */
  public void flush(int address) throws IOException {
    OpenInode file = open.get(address);
    if (file != null) {
      drafts.flush(file);
    }
  }

  /**
   * Flushes a file whose inode is about to change, once any truncation or punch of it has ended.
   */
  public void settle(int address) throws IOException {
    reclaimer.requireFinished(address, 0);
    flush(address);
  }

  public void flushAll() throws IOException {
    drafts.flushAll();
  }

  public void truncate(OpenInode file, long size, long now) throws IOException {
    requireFits(size, 0);
    reclaimer.requireFinished(file.address(), 0);
    // A draft that is cut off whole need not be written.
    if (file.draft != null
        && size > Math.min(file.draft.start(), tree.inode(file.address()).size())) {
      drafts.flush(file);
    }
    if (size > tree.inode(file.address()).size()) {
      zeroStaleTail(file);
    }
    store.transact(
        () -> {
          Inode inode = tree.inode(file.address());
          boolean shrinks = size < inode.size();
          inode.setSize(size);
          packer.mark(inode, false);
          inode.modified(now);
          if (shrinks) {
            inode.setStaleTail(paging.offsetOf(size) != 0);
            reclaimer.begin(inode);
          }
        });
    drafts.discard(file);
  }

  /** Truncates a file to nothing, whether it is open or not. */
  public void empty(int address, long now) throws IOException {
    OpenInode file = open.get(address);
    truncate(file != null ? file : new OpenInode(address, budget), 0, now);
  }

  /** Frees a range, which then reads as zeros. The file's size stays. */
  public void punchHole(OpenInode file, long position, long length, long now) throws IOException {
    reclaimer.requireFinished(file.address(), 0);
    drafts.flush(file);
    puncher.punch(file.address(), position, length, now);
  }

  /** Claims the space that the file lacks from {@code start} up to {@code size}. */
  public void reserve(OpenInode file, long start, long size) throws IOException {
    requireFits(size, 0);
    reclaimer.requireFinished(file.address(), 0);
    drafts.flush(file);
    store.transact(() -> packer.mark(tree.inode(file.address()), false));
    if (claims.forHint(file, start, size) > 0 && file.lane == null) {
      file.lane = flash.lanes().claim();
    }
  }

  /** Gives up one NAND page of a file, which then reads as zeros under its patches. */
  public void punchPage(int address, int index) throws IOException {
    changeUrgently(
        () -> {
          Inode file = tree.inode(address);
          int released = map.assign(file, new Run(index, 1, Run.HOLE));
          pieces.hide(file, index, index + 1);
          budget.charge(file, buffer.touchesPage(file, index) ? 0 : -released);
        });
  }

  /** Finds a place for what one change may add to the metadata. It refuses nothing. */
  public void makeWayForChange() throws IOException {
    policy.makeWay(0, 0);
    collector.supplyOverflow();
  }

  private void zeroStaleTail(OpenInode file) throws IOException {
    Inode inode = tree.inode(file.address());
    int index = paging.indexOf(inode.size());
    if (!inode.hasStaleTail()) {
      return;
    }
    Piece piece = pieces.showing(inode, index);
    if (piece != null) {
      store.transact(() -> piece.limitTo((int) (inode.size() - paging.startOf(piece.first()))));
    } else if (!map.runAt(inode, index).isHole()) {
      pages.rewrite(file.address(), index);
    }
  }

  private void requireFits(long position, int length) throws VolumeException {
    if (position > paging.maxFileSize() - length) {
      throw new VolumeException(
          Errno.EFBIG, "File too large: the limit is " + paging.maxFileSize() + " bytes");
    }
  }

  private boolean hasDraft(int address) {
    OpenInode file = open.get(address);
    return file != null && file.draft != null;
  }
}
