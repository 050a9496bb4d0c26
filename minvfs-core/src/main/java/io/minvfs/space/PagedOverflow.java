package io.minvfs.space;

import io.minvfs.heap.Growth;
import io.minvfs.journal.Journal;
import io.minvfs.overflow.Cleaner;
import io.minvfs.overflow.Pager;
import java.io.IOException;

/** The overflow of a volume that has one: measures the heap, and drives the pager's cleaning. */
public final class PagedOverflow implements Overflow {
  private final Pager pager;
  private final Cleaner cleaner;
  private final Journal journal;
  private final Growth growth;

  private final int start;

  /** {@code start} is the address of the first metadata. */
  public PagedOverflow(Pager pager, Journal journal, Growth growth, int start) {
    this.pager = pager;
    this.cleaner = pager.cleaner();
    this.journal = journal;
    this.growth = growth;

    this.start = start;
  }

  @Override
  public int start() {
    return start;
  }

  @Override
  public boolean isGrown() throws IOException {
    return growth.isGrown();
  }

  @Override
  public long bytesInUse() throws IOException {
    return (long) growth.sheetsFrom(start) * pager.plan().sheetBytes();
  }

  @Override
  public long bytes() throws IOException {
    return pager.plan().overflowOf(bytesInUse());
  }

  @Override
  public long pagesHeld() throws IOException {
    return cleaner.pagesHeld();
  }

  @Override
  public int logBytesPerProgram() {
    return pager.logBytesPerProgram();
  }

  @Override
  public boolean shrink() throws IOException {
    boolean due = cleaner.takeShrinkingRound();
    if (due) {
      journal.haltingOnFailure(cleaner::clean);
    }
    return due;
  }

  @Override
  public long sparseNodeBytes() throws IOException {
    int unused = growth.voidBytes();
    return unused == 0
        ? 0
        : Math.min(bytesInUse(), unused / (pager.plan().sheetBytes() / Long.BYTES - 1));
  }

  @Override
  public void renew() throws IOException {
    journal.haltingOnFailure(cleaner::renew);
  }

  @Override
  public boolean isAiling() {
    return cleaner.isAiling();
  }

  @Override
  public boolean catchUp() throws IOException {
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
