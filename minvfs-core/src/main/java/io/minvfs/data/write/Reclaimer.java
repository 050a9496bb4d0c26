package io.minvfs.data.write;

import io.minvfs.data.map.FileMap;
import io.minvfs.data.map.Paging;
import io.minvfs.data.map.Run;
import io.minvfs.heap.RecordStore;
import io.minvfs.space.Quota;
import io.minvfs.tree.Chunks;
import io.minvfs.tree.Inode;
import io.minvfs.tree.Orphans;
import io.minvfs.tree.Tree;
import java.io.IOException;
import java.util.function.IntPredicate;

/**
 * Gives back what lies past a file's end or in a punched hole, its attributes that are not live,
 * and the whole file once it has neither name nor handle. It needs no free page. The first step
 * joins the caller's transaction; a file too large for that goes on the orphan list in the same
 * commit, and is finished in steps.
 */
public final class Reclaimer {
  /** Bounds the log bytes of the largest step, and of freeing the inode after it. */
  private static final int ROOM_FOR_A_STEP = 1600;

  private final RecordStore store;
  private final Tree tree;
  private final Orphans orphans;
  private final FileMap map;
  private final WriteBuffer buffer;
  private final Quota quota;
  private final Paging paging;
  private final IntPredicate isOpen;

  /** Starts true, because the last mount may have been cut short. */
  private boolean unfinished = true;

  Reclaimer(
      RecordStore store,
      Tree tree,
      Orphans orphans,
      FileMap map,
      WriteBuffer buffer,
      Quota quota,
      Paging paging,
      IntPredicate isOpen) {
    this.store = store;
    this.tree = tree;
    this.orphans = orphans;
    this.map = map;
    this.buffer = buffer;
    this.quota = quota;
    this.paging = paging;
    this.isOpen = isOpen;
  }

  /** Begins on a file that has just shrunk or lost its last name. Call {@link #finish} later. */
  public void begin(Inode file) throws IOException {
    quota.waive();
    unfinished |= !step(file);
  }

  /** Begins on a range of a file's pages, which read as zeros from this transaction on. */
  void beginHole(Inode file, int first, int end) throws IOException {
    file.setPunched(first, end);
    if (!step(file)) {
      unfinished = true;
      store.journal().raiseVersion();
    }
  }

  /** Notes that an orphan's last handle has closed. */
  void wake() {
    unfinished = true;
  }

  public boolean isUnfinished() {
    return unfinished;
  }

  /** Finishes every orphan. Nothing else may change a file until this has succeeded. */
  public void finish() throws IOException {
    if (!unfinished) {
      return;
    }
    for (int address : orphans.list()) {
      boolean done;
      do {
        done = step(tree.inode(address));
        store.commit();
      } while (!done);
    }
    unfinished = false;
  }

  private boolean step(Inode file) throws IOException {
    boolean nameless = file.get(Inode.LINKS) == 0;
    boolean dead = nameless && !isOpen.test(file.address());
    if ((file.isRegular() && !(punch(file) && trim(file, dead ? 0 : file.size())))
        || !sweep(file, dead)) {
      orphans.add(file);
      return false;
    }
    if (nameless && !dead) {
      orphans.add(file);
      return true;
    }
    orphans.remove(file);
    if (dead) {
      tree.freeInode(file);
    }
    return true;
  }

  private boolean sweep(Inode file, boolean dead) throws IOException {
    for (int freed = 0; tree.hasWaste(file, dead); freed++) {
      if (freed == Chunks.IN_A_STEP || !store.hasRoomFor(ROOM_FOR_A_STEP)) {
        return false;
      }
      tree.freeWaste(file, dead);
    }
    return true;
  }

  private boolean trim(Inode file, long size) throws IOException {
    for (Patch patch; (patch = buffer.last(file)) != null && patch.end() > size; ) {
      if (!store.hasRoomFor(ROOM_FOR_A_STEP)) {
        return false;
      }
      if (patch.start() < size) {
        patch.setEnd(size);
      } else {
        drop(file, patch);
      }
    }
    for (int released = 1; released > 0; ) {
      if (!store.hasRoomFor(ROOM_FOR_A_STEP)) {
        return false;
      }
      released = map.cutTail(file, paging.pagesFor(size));
      quota.charge(file, -released);
    }
    return true;
  }

  private boolean punch(Inode file) throws IOException {
    if (!file.isBeingPunched()) {
      return true;
    }
    int index = file.get(Inode.PUNCH_FIRST);
    int end = file.get(Inode.PUNCH_END);
    for (Patch patch;
        (patch = buffer.firstAfter(file, paging.startOf(index))) != null
            && patch.start() < paging.startOf(end); ) {
      if (!store.hasRoomFor(ROOM_FOR_A_STEP)) {
        return false;
      }
      drop(file, patch);
    }
    while (index < end) {
      Run run = map.runAt(file, index);
      int runEnd = Math.min(end, run.end());
      if (!run.isHole()) {
        if (!store.hasRoomFor(ROOM_FOR_A_STEP)) {
          return false;
        }
        runEnd = map.cutFront(file, run, runEnd);
        quota.charge(file, index - runEnd);
      }
      index = runEnd;
    }
    file.endPunching();
    return true;
  }

  private void drop(Inode file, Patch patch) throws IOException {
    int index = paging.indexOf(patch.start());
    buffer.drop(file, patch);
    if (!buffer.touchesPage(file, index) && map.runAt(file, index).isHole()) {
      quota.charge(file, -1);
    }
  }
}
