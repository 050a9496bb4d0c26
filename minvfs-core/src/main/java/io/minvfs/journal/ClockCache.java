package io.minvfs.journal;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * A hash table with {@code int} keys and CLOCK replacement. The owner decides when it is too large
 * and calls {@link #evict}. It starts empty, so that a mount allocates next to nothing.
 */
public final class ClockCache<E extends ClockCache.Entry> {
  /** What a cached object carries for the table. */
  public abstract static class Entry {
    private final int key;
    private @Nullable Entry chain;
    private int seat;
    private boolean referenced;

    protected Entry(int key) {
      this.key = key;
    }

    protected final int key() {
      return key;
    }

    /** Counts as a use, for one who reached the entry without a lookup. */
    public final void touch() {
      referenced = true;
    }

    /** Returns whether this entry must not be evicted now. */
    protected boolean pinned() {
      return false;
    }
  }

  private static final Entry NOBODY = new Entry(0) {};
  private static final Entry[] NO_SEATS = {};
  private static final @Nullable Entry[] NO_BUCKETS = new Entry[2];

  private @Nullable Entry[] buckets = NO_BUCKETS;

  /** The clock's face: the first {@link #size} seats hold every entry. */
  private Entry[] seats = NO_SEATS;

  private int shift = Integer.SIZE - 1;
  private int size;
  private int hand;

  public int size() {
    return size;
  }

  public @Nullable E get(int key) {
    for (Entry entry = buckets[bucketOf(key)]; entry != null; entry = entry.chain) {
      if (entry.key == key) {
        entry.referenced = true;
        return cast(entry);
      }
    }
    return null;
  }

  /** Adds an entry whose key is not in the table. */
  public void add(E entry) {
    if (size == seats.length) {
      grow();
    }
    seat(entry, size++);
    link(entry);
  }

  public @Nullable E remove(int key) {
    int bucket = bucketOf(key);
    Entry previous = null;
    for (Entry entry = buckets[bucket]; entry != null; entry = entry.chain) {
      if (entry.key == key) {
        if (previous == null) {
          buckets[bucket] = entry.chain;
        } else {
          previous.chain = entry.chain;
        }
        seat(seats[--size], entry.seat);
        seats[size] = NOBODY;
        return cast(entry);
      }
      previous = entry;
    }
    return null;
  }

  /** Removes an entry not used since the hand last passed, or returns null if all are pinned. */
  public @Nullable E evict() {
    for (int steps = 2 * size; steps > 0; steps--) {
      // The newest entry takes over a vacated seat, and so is the last that the hand comes back to.
      hand = hand + 1 < size ? hand + 1 : 0;
      Entry entry = seats[hand];
      if (!entry.referenced && !entry.pinned()) {
        return remove(entry.key);
      }
      entry.referenced = false;
    }
    return null;
  }

  private void grow() {
    seats = Arrays.copyOf(seats, Math.max(8, 2 * size));
    buckets = new Entry[2 * seats.length];
    shift = Integer.SIZE - Integer.numberOfTrailingZeros(buckets.length);
    for (int seat = 0; seat < size; seat++) {
      link(seats[seat]);
    }
  }

  private void seat(Entry entry, int seat) {
    seats[seat] = entry;
    entry.seat = seat;
  }

  private void link(Entry entry) {
    int bucket = bucketOf(entry.key);
    entry.chain = buckets[bucket];
    buckets[bucket] = entry;
  }

  private int bucketOf(int key) {
    return (key * 0x9E3779B9) >>> shift;
  }

  @SuppressWarnings("unchecked") // Only add(E) puts entries in.
  private E cast(Entry entry) {
    return (E) entry;
  }
}
