package io.minvfs.data.write;

import io.minvfs.Layout;
import io.minvfs.MountOptions;
import io.minvfs.data.collect.Collector;
import io.minvfs.data.collect.PageMover;
import io.minvfs.data.map.FileMap;
import io.minvfs.data.map.FlashReader;
import io.minvfs.data.map.PageCache;
import io.minvfs.data.map.Paging;
import io.minvfs.data.map.Run;
import io.minvfs.error.Errno;
import io.minvfs.error.VolumeException;
import io.minvfs.flash.Flash;
import io.minvfs.heap.Heap;
import io.minvfs.heap.HeapFullException;
import io.minvfs.heap.RecordStore;
import io.minvfs.journal.Header;
import io.minvfs.space.Quota;
import io.minvfs.tree.Inode;
import io.minvfs.tree.Ledger;
import io.minvfs.tree.Orphans;
import io.minvfs.tree.Tree;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The data layer as the volume sees it: open files and their contents. A file's bytes are, from the
 * top down, its draft in RAM, its patches in NVRAM, its NAND pages, and zeros.
 */
public final class FileData {
  private final Tree tree;
  private final Flash flash;
  private final Paging paging;
  private final FileMap map;
  private final WriteBuffer buffer;
  private final Occupancy occupancy;
  private final Quota quota;
  private final Collector collector;
  private final PageWriter pages;
  private final Evictor evictor;
  private final Reclaimer reclaimer;
  private final Drafts drafts;
  private final Map<Integer, OpenInode> open = new HashMap<>();

  public FileData(
      Header header, MountOptions options, Heap heap, Flash flash, Tree tree, Ledger ledger) {
    boolean compact = header.layout() == Layout.COMPACT;
    PageCache cache = new PageCache(flash, options);
    this.tree = tree;
    this.flash = flash;
    this.paging = Paging.of(header.geometry().pageSize());
    this.map = new FileMap(heap, flash, compact);
    this.buffer = new WriteBuffer(heap, ledger, new FlashReader(map, cache, paging), paging);
    this.occupancy = new Occupancy(map, buffer, paging);
    this.quota = new Quota(heap, flash, ledger, header.reserveBytes());
    this.collector = new Collector(flash, quota, new PageMover(heap, tree, flash, map, cache));
    this.pages = new PageWriter(tree, flash, map, buffer, cache, collector, quota);
    this.evictor = new Evictor(tree, buffer, pages, quota, paging);
    Orphans orphans = new Orphans(tree, ledger);
    this.reclaimer =
        new Reclaimer(heap.store(), tree, orphans, map, buffer, quota, paging, open::containsKey);
    DraftCommitter committer =
        new DraftCommitter(tree, buffer, occupancy, pages, evictor, quota, paging, compact);
    this.drafts =
        new Drafts(tree, occupancy, committer, quota, paging, header.geometry().pagesPerBlock());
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

  public Quota quota() {
    return quota;
  }

  public Reclaimer reclaimer() {
    return reclaimer;
  }

  /**
   * Runs a change to names or attributes as one transaction. If the heap is short, the write buffer
   * gives room back and the work runs again, so it must look up afresh whatever it changes.
   */
  public void change(RecordStore.Work work) throws IOException {
    drafts.flushIfHeapIsTight(0);
    evictor.withRoom(() -> quota.transact(quota.metadataFloor(), work));
    reclaimer.finish();
  }

  /** Like {@link #change}, with leave to use the reserve. */
  public void changeUrgently(RecordStore.Work work) throws IOException {
    evictor.withRoom(() -> quota.transact(0, work));
    reclaimer.finish();
  }

  /** Adds a handle to a file or directory. */
  public OpenInode open(int address) {
    OpenInode file = open.computeIfAbsent(address, unused -> new OpenInode(address, quota));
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
    file.claimForHint(0, 0);
    if (file.lane != null) {
      file.lane.release();
    }
    open.remove(file.address());
  }

  /** Frees a nameless file whose last handle was released. */
  public void reap() throws IOException {
    reclaimer.wake();
    reclaimer.finish();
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
    if (position > size(file)) {
      drafts.flush(file, false);
      zeroStaleTail(file);
    }
    drafts.write(file, position, from, durable, now);
  }

  public void flush(OpenInode file, boolean closing) throws IOException {
    drafts.flush(file, closing);
  }

  /** Flushes the file at an address, if it is open. */
  public void flush(int address) throws IOException {
    OpenInode file = open.get(address);
    if (file != null) {
      drafts.flush(file, false);
    }
  }

  public void flushAll() throws IOException {
    drafts.flushAll();
  }

  public void truncate(OpenInode file, long size, long now) throws IOException {
    requireFits(size, 0);
    // A draft that is cut off whole need not be written, so a full volume can always truncate.
    if (file.draft != null
        && size > Math.min(file.draft.start(), tree.inode(file.address()).size())) {
      drafts.flush(file, false);
    }
    if (size > tree.inode(file.address()).size()) {
      zeroStaleTail(file);
    }
    quota.transact(
        0,
        () -> {
          Inode inode = tree.inode(file.address());
          boolean shrinks = size < inode.size();
          inode.set(Inode.SIZE, size);
          inode.modified(now);
          if (shrinks) {
            inode.setStaleTail(paging.offsetOf(size) != 0);
            reclaimer.begin(inode);
          }
        });
    drafts.discard(file);
    reclaimer.finish();
  }

  /** Truncates a file to nothing, whether it is open or not. */
  public void empty(int address, long now) throws IOException {
    OpenInode file = open.get(address);
    truncate(file != null ? file : new OpenInode(address, quota), 0, now);
  }

  /** Claims the pages, and the heap for their map, that the file lacks up to {@code size}. */
  public void reserve(OpenInode file, long size) throws IOException {
    requireFits(size, 0);
    drafts.flushIfHeapIsTight(map.bytesToMap(paging.pagesFor(size)));
    long holes = occupancy.holesIn(tree.inode(file.address()), 0, paging.pagesFor(size));
    if (holes <= file.hintPages()) {
      return;
    }
    quota.requirePages(holes - file.claimedPages());
    long bytes = map.bytesToMap(holes);
    long floor = quota.metadataFloor() - file.hintBytes() + bytes;
    if (bytes > 0 && (quota.above(floor) + quota.lentBytes() < 0 || !evictor.evictDownTo(floor))) {
      throw new HeapFullException();
    }
    file.claimForHint(holes, bytes);
    file.hintedSize = size;
    if (file.lane == null) {
      file.lane = flash.lanes().claim();
    }
  }

  /** Moves the data off a block that failed or is fading. */
  public void rescue(int block) throws IOException {
    collector.rescue(block);
  }

  /** Gives up one NAND page of a file, which then reads as zeros under its patches. */
  public void punchPage(int address, int index) throws IOException {
    changeUrgently(
        () -> {
          Inode file = tree.inode(address);
          int released = map.assign(file, new Run(index, 1, Run.HOLE));
          quota.charge(file, buffer.touchesPage(file, index) ? 0 : -released);
        });
  }

  private void zeroStaleTail(OpenInode file) throws IOException {
    Inode inode = tree.inode(file.address());
    int index = paging.indexOf(inode.size());
    if (inode.hasStaleTail() && !map.runAt(inode, index).isHole()) {
      evictor.withRoom(() -> pages.rewrite(file.address(), index, quota.metadataFloor()));
    }
  }

  private void requireFits(long position, int length) throws VolumeException {
    if (position > paging.maxFileSize() - length) {
      throw new VolumeException(
          Errno.EFBIG, "File too large: the limit is " + paging.maxFileSize() + " bytes");
    }
  }
}
