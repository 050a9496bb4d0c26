package io.minvfs.data.write;

import io.minvfs.data.map.Paging;
import java.nio.ByteBuffer;

/**
 * One range of a file's newest bytes, waiting in RAM. It lies in a window that starts on a page
 * boundary, so whole pages are programmed straight from it, and it always fits one transaction.
 */
final class Draft {
  final byte[] window;
  private final Paging paging;
  private long base;
  private long start;
  private long end;

  /** Where the last write of at most a page's length that crossed a page boundary began. */
  private long straddleStart;

  private boolean overwritten;
  long modifyNanos;

  /** Whether the file was empty when this began, and so is being written in one go. */
  boolean writesWholeFile;

  Draft(Paging paging, int pages) {
    this.paging = paging;
    this.window = new byte[pages * paging.pageSize()];
  }

  void begin(long position) {
    end = position;
    dropBefore(position);
  }

  long start() {
    return start;
  }

  long end() {
    return end;
  }

  boolean isEmpty() {
    return start == end;
  }

  /** Returns the bytes that can still be added at the end. */
  int room() {
    return window.length - offsetOf(end);
  }

  int offsetOf(long position) {
    return (int) (position - base);
  }

  /** Returns whether a write carries on from the end, or starts inside and fits. */
  boolean accepts(long position, int length) {
    return position == end
        || (position >= start && position < end && length <= window.length - offsetOf(position));
  }

  /** Takes in the next {@code count} bytes of a write. */
  void put(long position, ByteBuffer from, int count, boolean mustStayWhole) {
    from.get(window, offsetOf(position), count);
    overwritten |= position < end;
    if (mustStayWhole && paging.offsetOf(position) + count > paging.pageSize()) {
      straddleStart = position;
    }
    end = Math.max(end, position + count);
  }

  /** Returns the last page boundary in the draft. */
  long lastBoundary() {
    return paging.startOf(paging.indexOf(end));
  }

  /**
   * Returns how much of the file may show once the pages before the last boundary are committed
   * without the rest: the boundary, or the start of a small write that crosses it. Returns -1 if
   * that would tear a write.
   */
  long wholeUpTo(long committedSize) {
    if (overwritten) {
      return -1;
    }
    if (straddleStart <= lastBoundary() - paging.pageSize()) {
      return lastBoundary();
    }
    return straddleStart >= committedSize ? straddleStart : -1;
  }

  /** Forgets the bytes before a position, which are committed now. */
  void dropBefore(long position) {
    long newBase = paging.startOf(paging.indexOf(position));
    if (position < end) {
      System.arraycopy(window, offsetOf(newBase), window, 0, (int) (end - newBase));
    }
    base = newBase;
    start = position;
    straddleStart = Long.MIN_VALUE;
    overwritten = false;
  }

  /** Takes back what a failed write added at the end. */
  void retractTo(long position) {
    end = Math.max(start, Math.min(end, position));
    if (straddleStart >= end) {
      overwritten = true;
    }
  }
}
