package io.minvfs.heap;

import java.io.IOException;
import org.jspecify.annotations.Nullable;

/**
 * A place in the heap, for a job that passes over every record in short steps while other calls go
 * on. Records never move, so it meets each one that lives from its first step to its last.
 */
public final class Hand {
  /** The addresses that one call tries, where the hand's place has been freed under it. */
  private static final int PROBES = 32;

  private static final int PAST_THE_END = Integer.MAX_VALUE;

  private final Heap heap;
  private int place;

  public Hand(Heap heap) throws IOException {
    this.heap = heap;
    this.place = heap.firstUsedFrom(heap.start());
  }

  public boolean hasPassed(int address) {
    return address < place;
  }

  public boolean hasEnded() {
    return place == PAST_THE_END;
  }

  /** Moves on a little, and returns the record in use that it passed, if it passed one. */
  public @Nullable NvramRecord next() throws IOException {
    NvramRecord record = null;
    for (int probes = 0; record == null && probes < PROBES && place < heap.end(); probes++) {
      record = heap.store().findIfStillThere(place, Heap.USED_KINDS);
      place = record == null ? place + Integer.BYTES : heap.firstUsedFrom(place + record.size());
    }
    place = place < heap.end() ? place : PAST_THE_END;
    return record;
  }
}
