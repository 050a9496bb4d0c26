package io.minvfs.space;

import io.minvfs.heap.Growth;
import io.minvfs.journal.Header;
import io.minvfs.journal.Journal;
import io.minvfs.overflow.Pager;
import java.io.IOException;

/**
 * The overflow of a volume that has one: prices the heap's size, and drives the pager's cleaning.
 */
public final class PagedOverflow implements Overflow {
  private final Pager pager;
  private final Journal journal;
  private final Growth growth;
  private final OverflowPrice price;
  private final int start;

  /** {@code start} is the address of the first metadata. */
  public PagedOverflow(
      Pager pager, Journal journal, Growth growth, OverflowPrice price, int start) {
    this.pager = pager;
    this.journal = journal;
    this.growth = growth;
    this.price = price;
    this.start = start;
  }

  @Override
  public boolean exists() {
    return true;
  }

  @Override
  public boolean isGrown() throws IOException {
    return growth.isGrown();
  }

  @Override
  public void allowGrowth(boolean allowed) {
    growth.allow(allowed);
  }

  @Override
  public long bytesInUse() throws IOException {
    return (long) growth.sheetsFrom(start) * pager.plan().sheetBytes();
  }

  @Override
  public long bytes() throws IOException {
    return price.overflowBytes(bytesInUse());
  }

  @Override
  public long paidFor(int roomyBytes) throws IOException {
    return (long) roomyBytes - growth.voidBytes();
  }

  @Override
  public long chargedPages() throws IOException {
    return price.pages(bytesInUse());
  }

  @Override
  public long bytesFor(long pages) throws IOException {
    return Math.min(price.bytesFor(pages), Header.ADDRESS_LIMIT)
        + Math.max(0, price.freeBytes() - bytesInUse());
  }

  @Override
  public long pagesForALargeMap() {
    return price.pagesForALargeMap();
  }

  @Override
  public int blocksFor(long moreBytes) throws IOException {
    return price.blocks(bytesInUse() + moreBytes);
  }

  @Override
  public int blocksKept() throws IOException {
    return pager.blocksKept();
  }

  @Override
  public boolean shrink() throws IOException {
    int before = pager.blocksKept();
    if (before == 0 || (isGrown() && !pager.canShrink())) {
      return false;
    }
    journal.checkpoint();
    pager.renew();
    for (int rounds = pager.roundsToShrink();
        rounds > 0 && (pager.hasGoal() || pager.canShrink());
        rounds--) {
      journal.haltingOnFailure(pager::clean);
    }
    return pager.blocksKept() < before;
  }

  @Override
  public void renew() throws IOException {
    pager.renew();
  }

  @Override
  public boolean isAiling() {
    return pager.isAiling();
  }

  @Override
  public boolean heal() throws IOException {
    boolean due = pager.hasGoal();
    if (due) {
      journal.haltingOnFailure(pager::clean);
    }
    return due;
  }

  @Override
  public boolean cleanSome() throws IOException {
    boolean due = pager.wantsCleaning();
    if (due) {
      journal.haltingOnFailure(pager::cleanSome);
    }
    return due;
  }

  @Override
  public void park() throws IOException {
    journal.haltingOnFailure(pager::park);
  }
}
