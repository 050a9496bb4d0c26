package io.minvfs.data.write;

import io.minvfs.data.map.Paging;
import io.minvfs.data.map.UnreadablePageException;
import io.minvfs.tree.Inode;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Finds what an overwrite really changes. A mapping writes whole pages back for a few bytes, and
 * some programs save a file over itself. Comparing costs a read, so while it finds little to spare,
 * only one write in many is compared, which is enough to notice when that changes.
 */
final class Differ {
  /** A range of a file that differs. It lies within one cell of the write buffer. */
  record Change(long start, long end) {}

  /** What a patch adds to the log beside its bytes, roughly. */
  private static final int BYTES_PER_CHANGE = 64;

  private static final int MOST_CREDIT = 16;
  private static final int ONE_IN = 64;

  private final WriteBuffer buffer;
  private final Occupancy occupancy;
  private final Paging paging;
  private int credit = MOST_CREDIT;
  private int skipped;

  Differ(Layers layers) {
    this.buffer = layers.buffer();
    this.occupancy = layers.occupancy();
    this.paging = buffer.paging();
  }

  /**
   * Returns a draft's changes up to a position, or null if they are unknown or come to too much.
   */
  @Nullable List<Change> changesOf(Inode file, Draft draft, long end, int mostBytes)
      throws IOException {
    if (credit <= 0 && ++skipped % ONE_IN != 0) {
      return null;
    }
    credit = Math.max(0, credit - 1);
    List<Change> changes = new ArrayList<>();
    byte[] old = new byte[paging.pageSize()];
    for (long start = draft.start(), stop; start < end; start = stop) {
      stop = Math.min(end, (start | (buffer.cellBytes() - 1)) + 1);
      int at = paging.offsetOf(start);
      if ((at == 0 || start == draft.start()) && !tryReadPage(file, start, end, old)) {
        return null;
      }
      int count = (int) (stop - start);
      int offset = draft.offsetOf(start);
      int from = Arrays.mismatch(old, at, at + count, draft.window, offset, offset + count);
      if (from >= 0) {
        while (old[at + count - 1] == draft.window[offset + count - 1]) {
          count--;
        }
        changes.add(new Change(start + from, start + count));
        mostBytes -= count - from + BYTES_PER_CHANGE;
        if (mostBytes < 0) {
          return null;
        }
      }
    }
    return changes;
  }

  /** Notes that a comparison has spared a write its programs. */
  void notePaid() {
    credit = Math.min(MOST_CREDIT, credit + 4);
  }

  /**
   * Reads what a range has of its first page. Zeros over a hole are a change: they reserve room.
   */
  private boolean tryReadPage(Inode file, long start, long end, byte[] page) throws IOException {
    int index = paging.indexOf(start);
    long stop = Math.min(end, paging.startOf(index + 1));
    try {
      buffer.fill(file, start, stop, page, paging.offsetOf(start));
      return occupancy.hasData(file, index);
    } catch (UnreadablePageException e) {
      return false;
    }
  }
}
