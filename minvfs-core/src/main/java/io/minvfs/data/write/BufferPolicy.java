package io.minvfs.data.write;

import io.minvfs.heap.Heap;
import io.minvfs.space.Budget;
import io.minvfs.space.Overflow;
import io.minvfs.space.Tariff;
import io.minvfs.tree.Inode;
import java.io.IOException;

/**
 * Decides which bytes the write buffer takes, and when it gives them up. This is policy: whatever
 * it turns down goes to the NAND, which has been paid for.
 *
 * <p>The buffer may have all the NVRAM that metadata leaves free, and makes way as that grows.
 * Where little is free it may push metadata out, up to the limit that the tariff prices.
 */
final class BufferPolicy {
  /** What a write is, as far as that tells whether more will follow it. */
  enum Use {
    /** The end of a file that is written in one go. */
    WHOLE_FILE,
    /** The same, if it can be packed with others. */
    END,
    OVERWRITE,
    LOG
  }

  /** The evictions that one write will wait for before it goes to the NAND itself. */
  private static final int MOST_EVICTIONS = 2;

  /**
   * What overwrites may keep in the buffer lies in fewer pages than this. If more have had to make
   * way, the same ones keep coming back, and it is cheaper to let metadata overflow.
   */
  private static final int MOST_LAST_EVICTIONS = 128;

  private final WriteBuffer buffer;
  private final Evictor evictor;
  private final Budget budget;
  private final Overflow overflow;
  private final Heap heap;
  private final long idleBytes;
  private final Admission admission = new Admission();
  private long lastEvictions;

  BufferPolicy(WriteBuffer buffer, Evictor evictor, Budget budget, Overflow overflow, Heap heap) {
    this.buffer = buffer;
    this.evictor = evictor;
    this.budget = budget;
    this.overflow = overflow;
    this.heap = heap;
    this.idleBytes = (heap.baseEnd() - heap.start()) / 4L * 3;
  }

  /** Tells what a write would add to the buffer. An eviction can change the answer. */
  interface Need {
    int bytes() throws IOException;
  }

  /** Returns whether a write that starts in a page of a file may be buffered, and makes it room. */
  boolean admit(Inode file, int index, Use use, int mostBytes, Need need) throws IOException {
    boolean crowded = overflow.isGrown();
    boolean wasIn = crowded && buffer.touchesPage(file, index);
    // An end pays for its stay by sharing a page, however soon it leaves.
    if (use != Use.END && crowded && !wasIn && !admission.admits()) {
      return false;
    }
    for (int evictions = 0; !hasRoom(mostBytes, use) && !hasRoom(need.bytes(), use); evictions++) {
      boolean mayEvict =
          use == Use.END || evictions > 0 || (crowded && !wasIn) || admission.admits();
      if (evictions == MOST_EVICTIONS || !mayEvict || !evictor.evict()) {
        if (wasIn) {
          admission.notePushedOut(true);
        }
        return false;
      }
      if (use != Use.END) {
        admission.notePushedOut(crowded);
      }
    }
    admission.noteBuffered();
    return true;
  }

  boolean hasRoom(int bytes, Use use) throws IOException {
    return bytes <= 0 || hasNvramFor(0, bytes) || buffer.bytes() + (long) bytes <= limitFor(use);
  }

  /** Returns whether the NVRAM is so empty that buffering for mere convenience does no harm. */
  boolean hasIdleNvram() throws IOException {
    return budget.hasNvramFor(0, idleBytes);
  }

  /** Returns whether a page can pass through the buffer without stirring the overflow. */
  boolean hasNvramForAPage() throws IOException {
    return isAmple() && hasNvramFor(0, 2L * buffer.paging().pageSize());
  }

  /**
   * Returns whether this many more whole pages may stay. They may take half of an ample buffer, or
   * else NVRAM that is idle. The rest is for what would cost a program each time.
   */
  boolean canHoldPages(int pages) throws IOException {
    long bytes = (long) pages * buffer.paging().pageSize();
    return isAmple()
        ? buffer.bytes() + bytes <= budget.tariff().bufferBytes() / 2
        : hasNvramFor(0, bytes + 2L * buffer.paging().pageSize());
  }

  /** Returns whether a log may be given room for its whole page at once. */
  boolean affordsAWidePatch() throws IOException {
    int bytes = buffer.wideBytes();
    if (bytes == 0 || !canHoldPages(1)) {
      return false;
    }
    // It must not be what makes the heap outgrow the NVRAM.
    return (isAmple() && overflow.isGrown())
        || (hasNvramFor(0, bytes) && heap.canTake(bytes, bytes));
  }

  /** Returns whether the buffer can hold much more than a span, however full the NVRAM is. */
  private boolean isAmple() {
    return PieceRules.isAmple(budget.tariff().bufferBytes());
  }

  /** Makes way for one change to the metadata, so that what fits the NVRAM stays there. */
  void makeWay(long pages, long bytes) throws IOException {
    while (buffer.bytes() > 0 && !overflow.isGrown() && !hasNvramFor(pages, bytes)) {
      boolean isLastOfBuffer = buffer.bytes() <= limitFor(Use.OVERWRITE);
      if ((isLastOfBuffer && ++lastEvictions > MOST_LAST_EVICTIONS) || !evictor.evict()) {
        return;
      }
    }
  }

  /** Adds room for one change. A heap that cannot grow must have it in holes that take patches. */
  private boolean hasNvramFor(long pages, long bytes) throws IOException {
    long needed = Tariff.CHANGE_BYTES + bytes;
    return budget.hasNvramFor(pages, needed)
        && (budget.tariff().overflows()
            || heap.canTake(needed, WriteBuffer.largestRecord(buffer.paging())));
  }

  /** Metadata that still fits the NVRAM is pushed out only for writes that will come again. */
  private long limitFor(Use use) throws IOException {
    long limit = budget.tariff().bufferBytes();
    return switch (overflow.isGrown() ? Use.LOG : use) {
      case LOG -> limit;
      case OVERWRITE -> Math.min(limit, 2L * buffer.paging().pageSize());
      case WHOLE_FILE, END -> 0;
    };
  }
}
