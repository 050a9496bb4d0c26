package io.minvfs.data.map;

import io.minvfs.MountOptions;
import io.minvfs.flash.Flash;
import io.minvfs.flash.PageOwner;
import io.minvfs.flash.Pages;
import io.minvfs.journal.ClockCache;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/**
 * Verified copies of NAND pages, by address, with CLOCK replacement. A page's contents change only
 * by a program, so forgetting each address as it is programmed is all the invalidation there is.
 */
public final class PageCache {
  private static final class Copy extends ClockCache.Entry {
    final byte[] bytes;

    Copy(int page, byte[] bytes) {
      super(page);
      this.bytes = bytes;
    }
  }

  private final Pages pages;
  private final int pageSize;
  private final int limit;
  private final int readAhead;
  private final ClockCache<Copy> copies = new ClockCache<>();
  private @Nullable PageOwner nextInSequence;

  public PageCache(Flash flash, MountOptions options) {
    this.pages = flash.pages();
    this.pageSize = flash.geometry().pageSize();
    this.limit = Math.max(1, options.pageCacheBytes() / pageSize);
    this.readAhead = Math.min(options.readAheadPages(), limit / 2);
  }

  /** Returns the run's first page, good until the next call; or null if it is unreadable. */
  public byte @Nullable [] get(int inode, Run run) throws IOException {
    Copy copy = copies.get(run.page());
    if (copy != null) {
      return copy.bytes;
    }
    PageOwner owner = new PageOwner(inode, run.index());
    int ahead = owner.equals(nextInSequence) ? Math.min(readAhead, run.count() - 1) : 0;
    for (int i = 1; i <= ahead; i++) {
      if (copies.get(run.page() + i) == null) {
        fetch(run.page() + i, new PageOwner(inode, run.index() + i));
      }
    }
    nextInSequence = new PageOwner(inode, run.index() + ahead + 1);
    return fetch(run.page(), owner);
  }

  public void forget(int page) {
    copies.remove(page);
  }

  /** Keeps a page that was just programmed and forgotten. */
  public void put(int page, byte[] data, int offset) {
    byte[] bytes = freeBuffer();
    System.arraycopy(data, offset, bytes, 0, pageSize);
    copies.add(new Copy(page, bytes));
  }

  private byte @Nullable [] fetch(int page, PageOwner owner) throws IOException {
    byte[] bytes = freeBuffer();
    if (!pages.tryRead(page, owner, bytes)) {
      return null;
    }
    copies.add(new Copy(page, bytes));
    return bytes;
  }

  private byte[] freeBuffer() {
    Copy evicted = copies.size() >= limit ? copies.evict() : null;
    return evicted != null ? evicted.bytes : new byte[pageSize];
  }
}
