package io.minvfs.check;

import io.minvfs.data.map.Paging;
import io.minvfs.data.map.Run;
import io.minvfs.data.write.Patch;
import io.minvfs.engine.Engine;
import io.minvfs.error.DamageException;
import io.minvfs.flash.PageOwner;
import io.minvfs.heap.Heap;
import io.minvfs.tree.Inode;
import java.io.IOException;
import java.util.BitSet;
import java.util.function.Consumer;

/** Checks one regular file's map and patches against its inode, and may read its pages. */
final class FileChecker {
  private final Engine engine;
  private final Inode file;
  private final Paging paging;
  private final Consumer<String> problems;
  private long mappedPages;
  private int mappedEnd;
  private boolean pastEnd;

  FileChecker(Engine engine, Inode file, Consumer<String> problems) {
    this.engine = engine;
    this.file = file;
    this.paging = engine.data.paging();
    this.problems = problems;
  }

  /** Adds the file's pages to {@code usedPages} and shows its records to {@code reached}. */
  void check(BitSet usedPages, Heap.Visitor reached, boolean readData) throws IOException {
    if (file.size() > paging.maxFileSize()) {
      throw new DamageException("its size is over the limit");
    }
    engine.data.map().forEach(file, reached, run -> checkRun(run, usedPages, readData));
    long pages = mappedPages + checkPatches(reached);
    if (pages != file.get(Inode.PAGES)) {
      problems.accept("it has " + pages + " pages but counts " + file.get(Inode.PAGES));
    }
    if ((pastEnd || file.isBeingPunched()) && !engine.orphans.contains(file)) {
      problems.accept("it has data past its end, or in a hole");
    }
  }

  /**
   * Shows each stretch of a run's pages that cannot be read. Pages that a deletion or a truncation
   * has yet to free are nobody's loss, and are left out.
   */
  static void findUnreadable(Engine engine, Inode file, Run run, Consumer<Run> unreadable)
      throws IOException {
    int count = run.count();
    byte[] data = new byte[engine.header.geometry().pageSize()];
    int bad = 0;
    for (int i = 0; i <= count; i++) {
      PageOwner owner = new PageOwner(file.address(), run.index() + i);
      if (i < count
          && isWanted(engine, file, owner.index())
          && !engine.flash.pages().tryRead(run.page() + i, owner, data)) {
        bad++;
      } else if (bad > 0) {
        unreadable.accept(new Run(run.index() + i - bad, bad, Run.HOLE));
        bad = 0;
      }
    }
  }

  static boolean isWanted(Engine engine, Inode file, int index) {
    boolean isPunched =
        file.isBeingPunched()
            && index >= file.get(Inode.PUNCH_FIRST)
            && index < file.get(Inode.PUNCH_END);
    return file.get(Inode.LINKS) != 0
        && index < engine.data.paging().pagesFor(file.size())
        && !isPunched;
  }

  /** Names the bytes of a file of this size that a run covers. */
  static String bytesOf(Run run, long size, Paging paging) {
    long start = paging.startOf(run.index());
    return "bytes "
        + start
        + " to "
        + (Math.max(start + 1, Math.min(size, paging.startOf(run.end()))) - 1);
  }

  private void checkRun(Run run, BitSet usedPages, boolean readData) throws IOException {
    if (run.index() < mappedEnd) {
      problems.accept("its map has page " + run.index() + " twice");
    }
    if (!usedPages.get(run.page(), run.page() + run.count()).isEmpty()) {
      problems.accept("it shares NAND pages from " + run.page() + " on with another file");
    }
    usedPages.set(run.page(), run.page() + run.count());
    mappedPages += run.count();
    mappedEnd = run.end();
    pastEnd |= run.end() > paging.pagesFor(file.size());
    if (readData) {
      findUnreadable(
          engine,
          file,
          run,
          bad -> problems.accept(bytesOf(bad, file.size(), paging) + " are unreadable"));
    }
  }

  /** Returns the pages that are only in the write buffer. */
  private int checkPatches(Heap.Visitor reached) throws IOException {
    int patches = 0;
    int bufferedPages = 0;
    int lastIndex = -1;
    long lastKey = -1;
    Patch patch = engine.data.buffer().firstAfter(file, 0);
    for (; patch != null; patch = engine.data.buffer().following(file, patch)) {
      reached.visit(patch.record());
      if (!patch.isWellFormed(paging) || patch.firstKey() <= lastKey) {
        throw new DamageException(
            "its patch at address " + patch.record().address() + " is malformed");
      }
      int index = paging.indexOf(patch.start());
      bufferedPages += index != lastIndex && engine.data.map().runAt(file, index).isHole() ? 1 : 0;
      lastIndex = index;
      lastKey = patch.key();
      pastEnd |= patch.end() > file.size();
      patches++;
    }
    if (patches != file.get(Inode.PATCHES)) {
      problems.accept("it has " + patches + " patches but counts " + file.get(Inode.PATCHES));
    }
    return bufferedPages;
  }
}
