package io.minvfs.data.write;

import io.minvfs.data.map.FlashReader;
import io.minvfs.data.map.Paging;
import io.minvfs.data.map.UnreadablePageException;
import io.minvfs.heap.Heap;
import io.minvfs.heap.Kind;
import io.minvfs.heap.NvramRecord;
import io.minvfs.heap.SearchTree;
import io.minvfs.tree.Inode;
import io.minvfs.tree.Ledger;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * File bytes kept in NVRAM, so that a small durable write costs no page program. All patches of all
 * files form one tree, ordered by file and position. That lets eviction sweep them without knowing
 * which files have any, and an inode's count of patches keeps other files from searching it.
 */
public final class WriteBuffer {
  private static final int LEAST_CELL_SHIFT = 8;
  private static final int CELLS_PER_PAGE_SHIFT = 3;

  /** A record's tag cannot state the size of a larger page. */
  private static final int LARGEST_WIDE_PAGE = 4096;

  private final Heap heap;
  private final Ledger ledger;
  private final FlashReader flash;
  private final Paging paging;
  private final int cellShift;
  private final boolean enabled;

  WriteBuffer(Heap heap, Ledger ledger, FlashReader flash, Paging paging, boolean enabled) {
    this.enabled = enabled;
    this.heap = heap;
    this.ledger = ledger;
    this.flash = flash;
    this.paging = paging;
    this.cellShift = cellShift(paging);
  }

  /** Returns the size of the largest patch that is not wide. */
  public static int largestRecord(Paging paging) {
    return NvramRecord.sizeFor(Patch.HEADER_BYTES + (1 << cellShift(paging)));
  }

  private static int cellShift(Paging paging) {
    return Math.max(LEAST_CELL_SHIFT, paging.shift() - CELLS_PER_PAGE_SHIFT);
  }

  /** Returns whether the layout lets writes be buffered. */
  boolean isEnabled() {
    return enabled;
  }

  int cellBytes() {
    return 1 << cellShift;
  }

  Paging paging() {
    return paging;
  }

  public SearchTree tree() throws IOException {
    return new SearchTree(heap, Kind.PATCH.bit(), Patch.KEY, ledger.record(), Ledger.PATCHES);
  }

  public Patch view(NvramRecord record) {
    return new Patch(record, cellShift);
  }

  /** Returns the most heap that buffering a range can take. */
  int mostBytesFor(long start, long end) {
    long cells = start == end ? 0 : ((end - 1) >>> cellShift) - (start >>> cellShift) + 1;
    return (int) cells * largestRecord(paging);
  }

  /** Returns the heap that buffering a range would take now. */
  int bytesFor(Inode file, long start, long end, boolean growing) throws IOException {
    int bytes = 0;
    for (long cellEnd; start < end; start = cellEnd) {
      cellEnd = ((start >>> cellShift) + 1) << cellShift;
      Patch patch = inCellOf(file, start);
      if (patch == null) {
        bytes += NvramRecord.sizeFor(lengthFor(start, growing ? cellEnd : Math.min(end, cellEnd)));
      } else if (start < patch.start() || Math.min(end, cellEnd) > patch.limit()) {
        bytes +=
            NvramRecord.sizeFor(lengthFor(Math.min(start, patch.start()), cellEnd))
                - patch.record().size();
      }
    }
    return bytes;
  }

  /** Returns the heap that all patches take. */
  int bytes() throws IOException {
    return ledger.get(Ledger.PATCH_BYTES);
  }

  /** Returns the heap that one page's patches take. */
  int bytesInPage(Inode file, int index) throws IOException {
    int bytes = 0;
    Patch patch = firstAfter(file, paging.startOf(index));
    for (;
        patch != null && paging.indexOf(patch.start()) == index;
        patch = following(file, patch)) {
      bytes += patch.record().size();
    }
    return bytes;
  }

  /** Reads a file's committed bytes. It touches the NAND only between patches. */
  public void read(Inode file, long position, long end, ByteBuffer into) throws IOException {
    if (file.isBeingPunched()) {
      long holeStart =
          Math.max(position, Math.min(end, paging.startOf(file.get(Inode.PUNCH_FIRST))));
      long holeEnd = Math.max(holeStart, Math.min(end, paging.startOf(file.get(Inode.PUNCH_END))));
      readStored(file, position, holeStart, into);
      into.put(new byte[(int) Math.max(0, holeEnd - holeStart)]);
      position = holeEnd;
    }
    readStored(file, position, end, into);
  }

  /** Copies a range of a file's committed bytes, with zeros past its end. */
  void fill(Inode file, long start, long end, byte[] into, int offset) throws IOException {
    int stored = (int) Math.max(0, Math.min(end, file.size()) - start);
    if (stored > 0) {
      read(file, start, start + stored, ByteBuffer.wrap(into, offset, stored));
    }
    Arrays.fill(into, offset + stored, offset + (int) (end - start), (byte) 0);
  }

  /**
   * Like {@link #fill}, from the start of a page that may be unreadable. Returns how many bytes are
   * lost before those that can be read up to the end. Patches among them make it fail, unless the
   * page ends a log, which must be able to go on.
   */
  int fillWhatIsLeft(Inode file, long start, long end, byte[] into, int offset, boolean isLog)
      throws IOException {
    long from = start;
    while (true) {
      try {
        fill(file, from, end, into, offset + (int) (from - start));
        return (int) (from - start);
      } catch (UnreadablePageException e) {
        Patch patch = firstAfter(file, e.position());
        from =
            Math.min(
                Math.min(e.end(), Math.min(end, file.size())), patch == null ? end : patch.start());
        Patch first = firstAfter(file, start);
        if (!isLog && first != null && first.start() < from) {
          throw e;
        }
      }
    }
  }

  private void readStored(Inode file, long position, long end, ByteBuffer into) throws IOException {
    while (position < end) {
      Patch patch = firstAfter(file, position);
      long plainEnd = patch == null ? end : Math.min(end, Math.max(position, patch.start()));
      flash.read(file, position, plainEnd, into);
      position = plainEnd;
      if (patch != null && position < end) {
        int count = (int) (Math.min(end, patch.end()) - position);
        into.put(patch.record().bytes(), patch.offsetOf(position), count);
        position += count;
      }
    }
  }

  /** Returns the file's first patch that ends after a position. */
  public @Nullable Patch firstAfter(Inode file, long position) throws IOException {
    if (file.get(Inode.PATCHES) == 0) {
      return null;
    }
    Patch patch = ownedBy(file, tree().ceiling(keyOf(file, position)));
    return patch == null || patch.end() > position ? patch : following(file, patch);
  }

  /** Returns the file's patch after one of its patches. */
  public @Nullable Patch following(Inode file, Patch patch) throws IOException {
    return ownedBy(file, tree().ceiling(patch.key() + 1));
  }

  @Nullable Patch last(Inode file) throws IOException {
    return file.get(Inode.PATCHES) == 0
        ? null
        : ownedBy(file, tree().floor(keyOf(file, paging.maxFileSize())));
  }

  /** Returns the first patch of any file from a key on, or else the very first, if there is one. */
  @Nullable Patch nextInSweep(long key) throws IOException {
    NvramRecord record = tree().ceiling(key);
    record = record != null ? record : tree().ceiling(0);
    return record == null ? null : view(record);
  }

  long keyOf(Inode file, long position) {
    return Patch.keyOf(file.address(), position >>> cellShift);
  }

  boolean touchesPage(Inode file, int index) throws IOException {
    Patch patch = firstAfter(file, paging.startOf(index));
    return patch != null && paging.indexOf(patch.start()) == index;
  }

  /**
   * Buffers bytes, in the open transaction.
   *
   * @param growing whether appends are likely to follow, so that a new patch should leave them room
   */
  void write(Inode file, long position, long end, byte[] from, int offset, boolean growing)
      throws IOException {
    while (position < end) {
      long cellEnd = ((position >>> cellShift) + 1) << cellShift;
      long pieceEnd = Math.min(end, cellEnd);
      Patch patch = patchFor(file, position, pieceEnd, growing ? cellEnd : pieceEnd, cellEnd);
      patch.record().put(patch.offsetOf(position), from, offset, (int) (pieceEnd - position));
      patch.setEnd(Math.max(patch.end(), pieceEnd));

      offset += (int) (pieceEnd - position);
      position = pieceEnd;
    }
  }

  /** Returns the size of a wide patch, or 0 if the pages are too small or too large for one. */
  int wideBytes() {
    boolean suits = paging.pageSize() > cellBytes() && paging.pageSize() <= LARGEST_WIDE_PAGE;
    return suits ? NvramRecord.sizeFor(lengthFor(0, paging.pageSize())) : 0;
  }

  /**
   * Begins a wide patch at the start of a page, in the open transaction. The caller must write to
   * it. A log then adds to one record, where it would make and link one for each cell.
   */
  void widen(Inode file, long start) throws IOException {
    if (!touchesPage(file, paging.indexOf(start))) {
      file.add(Inode.PATCHES, 1);
      long key = keyOf(file, start + paging.pageSize() - 1);
      begin(tree().add(key, Kind.PATCH, wideBytes()), cellBytes() - paging.pageSize());
    }
  }

  /** Drops the patches of a range of pages, in the open transaction. */
  void dropPages(Inode file, int firstIndex, int endIndex) throws IOException {
    long end = paging.startOf(endIndex);
    for (Patch patch; (patch = firstAfter(file, paging.startOf(firstIndex))) != null; ) {
      if (patch.start() >= end) {
        return;
      }
      drop(file, patch);
    }
  }

  void drop(Inode file, Patch patch) throws IOException {
    tree().delete(patch.record());
    file.add(Inode.PATCHES, -1);
    ledger.add(Ledger.PATCH_BYTES, -patch.record().size());
  }

  /** Returns the cell's patch, with room for a piece and with no gap between the two. */
  private Patch patchFor(Inode file, long start, long end, long newLimit, long cellEnd)
      throws IOException {
    Patch patch = inCellOf(file, start);
    if (patch == null) {
      file.add(Inode.PATCHES, 1);
      return begin(
          tree().add(keyOf(file, start), Kind.PATCH, lengthFor(start, newLimit)), inCell(start));
    }
    if (start < patch.start() || end > patch.limit()) {
      patch = enlarge(file, patch, start, end, cellEnd);
    }
    fillFromFlash(file, patch, patch.end(), start);
    return patch;
  }

  private @Nullable Patch inCellOf(Inode file, long position) throws IOException {
    long key = keyOf(file, position);
    NvramRecord found = file.get(Inode.PATCHES) == 0 ? null : tree().ceiling(key);
    return found == null || view(found).firstKey() > key ? null : view(found);
  }

  private Patch enlarge(Inode file, Patch old, long start, long end, long cellEnd)
      throws IOException {
    long newStart = Math.min(start, old.start());
    ledger.add(Ledger.PATCH_BYTES, -old.record().size());
    Patch patch =
        begin(
            tree().replace(old.record(), Kind.PATCH, lengthFor(newStart, cellEnd)),
            inCell(newStart));
    int oldCount = (int) (old.end() - old.start());
    patch
        .record()
        .put(patch.offsetOf(old.start()), old.record().bytes(), Patch.HEADER_BYTES, oldCount);
    patch.setEnd(old.end());
    fillFromFlash(file, patch, end, old.start());
    return patch;
  }

  private int inCell(long position) {
    return (int) position & (cellBytes() - 1);
  }

  private Patch begin(NvramRecord record, int offset) throws IOException {
    ledger.add(Ledger.PATCH_BYTES, record.size());
    record.set(Patch.START, (char) offset);
    record.set(NvramRecord.LENGTH, Patch.HEADER_BYTES);
    return view(record);
  }

  private void fillFromFlash(Inode file, Patch patch, long from, long to) throws IOException {
    if (from < to) {
      byte[] gap = new byte[(int) (to - from)];
      flash.read(file, from, to, ByteBuffer.wrap(gap));
      patch.record().put(patch.offsetOf(from), gap, 0, gap.length);
    }
  }

  private static int lengthFor(long start, long limit) {
    return Patch.HEADER_BYTES + (int) (limit - start);
  }

  private @Nullable Patch ownedBy(Inode file, @Nullable NvramRecord record) {
    Patch patch = record == null ? null : view(record);
    return patch != null && patch.inode() == file.address() ? patch : null;
  }
}
