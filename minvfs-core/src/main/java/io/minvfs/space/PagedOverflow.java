package io.minvfs.space;

import io.minvfs.heap.Growth;
import io.minvfs.journal.Journal;
import io.minvfs.overflow.Cleaner;
import io.minvfs.overflow.Pager;
import java.io.IOException;

/**
 * The overflow of a volume that has one: prices the heap's size, and drives the pager's cleaning.
 */
public final class PagedOverflow implements Overflow {
  private final Pager pager;
  private final Cleaner cleaner;
  private final Journal journal;
  private final Growth growth;
  private final OverflowPrice price;
  private final int start;

  /** {@code start} is the address of the first metadata. */
  public PagedOverflow(
      Pager pager, Journal journal, Growth growth, OverflowPrice price, int start) {
    this.pager = pager;
    this.cleaner = pager.cleaner();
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
  public long chargedPages(long moreBytes) throws IOException {
    return price.pages(bytesInUse() + moreBytes);
  }

  @Override
  public long keptPages(long moreBytes) throws IOException {
    return Math.max(price.keptPages(bytesInUse() + moreBytes), cleaner.pagesKept());
  }

  @Override
  public long pagesForOneFile() {
    return price.pagesForOneFile();
  }

  @Override
  public int blocksFor(long moreBytes) throws IOException {
    return price.emptyBlocks(bytesInUse() + moreBytes);
  }

  @Override
  public int blocksKept() throws IOException {
    return cleaner.blocksKept();
  }

  @Override
  public boolean shrink() throws IOException {
    int before = cleaner.blocksKept();
    if (before == 0 || (isGrown() && !cleaner.canShrink())) {
      return false;
    }
    journal.checkpoint();
    journal.haltingOnFailure(cleaner::shrink);
    return cleaner.blocksKept() < before;
  }

  @Override
  public void renew() throws IOException {
    journal.haltingOnFailure(cleaner::renew);
  }

  @Override
  public boolean wantsARound() {
    return cleaner.isAiling() || cleaner.isBehind();
  }

  @Override
  public boolean heal() throws IOException {
    boolean due = cleaner.hasGoal() || cleaner.isBehind();
    if (due) {
      journal.haltingOnFailure(cleaner::clean);
    }
    return due;
  }

  @Override
  public boolean cleanSome() throws IOException {
    boolean due = cleaner.wantsIdleTime();
    if (due) {
      journal.haltingOnFailure(cleaner::cleanSome);
    }
    return due;
  }

  @Override
  public void park() throws IOException {
    journal.haltingOnFailure(pager::park);
  }
}
