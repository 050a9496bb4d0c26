package io.minvfs.overflow;

import io.minvfs.error.DamageException;
import io.minvfs.flash.Borrower;
import io.minvfs.flash.Lender;
import io.minvfs.journal.Checksum;
import io.minvfs.journal.Header;
import io.minvfs.journal.Home;
import io.minvfs.journal.LineCache;
import io.minvfs.journal.NvramPort;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;

/**
 * The home of a volume whose metadata may overflow. It lies under the journal's cache, so nothing
 * above knows where a byte is, and addresses never change.
 *
 * <p>Only a checkpoint, or cleaning, moves sheets. Reading moves nothing, so a read-only mount
 * works; and replaying the log reads nothing, so a mount leaves the NAND alone. While the metadata
 * fits, each frame holds the sheet of its own number, and this class only passes calls on.
 */
public final class Pager implements Home, Borrower {
  /** Tells whether all the sheets in use are few enough to be in frames. */
  public interface Fit {
    boolean fits() throws IOException;
  }

  /** A checkpoint starts early once this many changed sheets are in no frame, to keep it short. */
  private static final int MOST_BACKLOG = 20;

  /** A round takes no more sheets once it has this many slots to write. */
  private static final int ROUND_SLOTS = 32;

  /** The items that a round of cleaning passes, and the debt at which one is due. */
  private static final int SWEEP_ITEMS = 24;

  /** The same for idle work, which must be short. */
  private static final int FEW_SLOTS = 5;

  private final NvramPort nvram;
  private final Fit fit;
  private final int sheetBytes;
  final FramePlan plan;
  final Sizing sizing;
  final RootCopies roots;
  final Frames frames;
  final Table table;
  final Loans loans;
  final Store store;

  /** The count of dirty lines below which the backlog cannot have reached its limit. */
  private int linesUntilBacklog;

  private boolean wantsLap;

  public Pager(NvramPort nvram, Header header, Lender lender, Fit fit, int cacheBytes) {
    Checksum checksum = new Checksum(header.salt());
    this.nvram = nvram;
    this.fit = fit;
    this.plan = FramePlan.of(header);
    this.sheetBytes = plan.sheetBytes();
    this.sizing = new Sizing(header.geometry());
    this.roots = new RootCopies(nvram, header, checksum);
    this.frames = new Frames(nvram, checksum, plan, roots);
    this.table = new Table(lender, checksum, sizing, cacheBytes);
    this.loans = new Loans(table, sizing);
    this.store = new Store(roots, table, loans, lender, sizing);
  }

  public FramePlan plan() {
    return plan;
  }

  public Sizing sizing() {
    return sizing;
  }

  /** For a format: nothing is stored, and each frame holds the sheet of its own number. */
  public void start() throws IOException {
    roots.start(new Root(), false);
  }

  /**
   * For a migration: as {@link #start}, but first stores the metadata that lies between two
   * addresses and outside the frames. It writes nothing there, so the old volume stays whole.
   */
  public void startOver(int from, int to) throws IOException {
    roots.start(new Root(), true);
    Round round = newRound();
    for (int sheet = from / sheetBytes; sheet * sheetBytes < to; sheet++) {
      if (frames.find(sheet) == Frames.NONE) {
        round.store(sheet, frames.readForGood(sheet));
      }
      if (round.slots() >= ROUND_SLOTS) {
        round.run(false);
        round = newRound();
      }
    }
    round.run(false);
  }

  @Override
  public int end() {
    return Header.ADDRESS_LIMIT;
  }

  @Override
  public void read(int address, byte[] into, int offset, int length) throws IOException {
    for (int end = address + length; address < end; ) {
      int sheet = address / sheetBytes;
      int frame = frames.find(sheet);
      int sheets = 1;
      while (frame != Frames.NONE
          && (sheet + sheets) * sheetBytes < end
          && frames.find(sheet + sheets) == frame + sheets) {
        sheets++;
      }
      int count = Math.min(end, (sheet + sheets) * sheetBytes) - address;
      if (frame != Frames.NONE) {
        nvram.read(frame * sheetBytes + address % sheetBytes, into, offset, count);
      } else {
        byte[] stored = table.read(roots.get(), sizing.loanSheets + sheet);
        if (stored == null) {
          throw new DamageException(
              "both copies on the NAND of address " + address + " are unreadable");
        }
        System.arraycopy(stored, address % sheetBytes, into, offset, count);
      }
      address += count;
      offset += count;
    }
  }

  @Override
  public void absorb(LineCache changes) throws IOException {
    roots.mend();
    writeToFrames(changes, end());
    int rounds = 1;
    for (; !changes.isClean(); rounds++) {
      moveSheets(changes, ROUND_SLOTS);
      // The sweep may have brought a changed sheet back to a frame.
      writeToFrames(changes, end());
    }
    if (hasGoal()) {
      sweep(SWEEP_ITEMS);
    }
    // On the smallest blocks a round can cost more than it pays off, so the rounds are counted.
    for (rounds *= 3; rounds > 0 && roots.get().get(Root.DEBT) >= SWEEP_ITEMS; rounds--) {
      sweep(SWEEP_ITEMS);
    }
    frames.noteCheckpoint();
    linesUntilBacklog = 0;
  }

  @Override
  public void absorbSome(LineCache changes) throws IOException {
    roots.mend();
    if (!writeToFrames(changes, changes.endOfFirstFew()) && !eraseAhead()) {
      moveSheets(changes, FEW_SLOTS);
    }
    linesUntilBacklog = 0;
  }

  @Override
  public boolean isBacklogged(LineCache changes) throws IOException {
    if (changes.dirtyLines() < linesUntilBacklog) {
      return false;
    }
    int backlog = 0;
    if (frames.areLabelled() || !changes.isCleanOutside(plan.startAddress(), plan.endAddress())) {
      for (int address : changes.changedSheets()) {
        backlog += frames.find(address / sheetBytes) == Frames.NONE ? 1 : 0;
      }
    }
    linesUntilBacklog = changes.dirtyLines() + MOST_BACKLOG - backlog;
    return backlog >= MOST_BACKLOG;
  }

  @Override
  public boolean holds(int block) throws IOException {
    return store.holds(block);
  }

  /** Returns the blocks that are borrowed, or that what is stored may come to need. */
  public int blocksKept() throws IOException {
    Root root = roots.get();
    int borrowed = root.get(Root.BLOCKS);
    return borrowed == 0 ? 0 : Math.max(borrowed, sizing.blocksForSlots(Sweep.peak(root)));
  }

  /** Returns whether cleaning would lower {@link #blocksKept}, since much has been deleted. */
  public boolean canShrink() throws IOException {
    return blocksKept() > sizing.blocksForSlots(roots.get().get(Root.SLOTS));
  }

  /** Returns the rounds that three laps take, after which nothing deleted is still paid for. */
  public int roundsToShrink() throws IOException {
    return 3 * (roots.get().get(Root.SLOTS) / SWEEP_ITEMS + 2) + roots.get().get(Root.BLOCKS);
  }

  /** Has the sweep store everything again, because it is fading or sits on young blocks. */
  public void renew() throws IOException {
    wantsLap |= roots.get().get(Root.BLOCKS) > 0 && !Sweep.hasGoal(roots.get());
  }

  /** Returns whether a copy was found unreadable or fading, and is not replaced yet. */
  public boolean isAiling() {
    return table.lostACopy || !table.weak.isEmpty();
  }

  /** Returns whether the sweep has somewhere to get to, whatever its debt. */
  public boolean hasGoal() throws IOException {
    return wantsLap || isAiling() || Sweep.hasGoal(roots.get());
  }

  /** Returns whether idle time could spare a later checkpoint some cleaning. */
  public boolean wantsCleaning() throws IOException {
    return hasGoal() || roots.get().get(Root.DEBT) >= SWEEP_ITEMS / 2;
  }

  /** Does one round of cleaning. */
  public void clean() throws IOException {
    sweep(SWEEP_ITEMS);
  }

  /** Does a short part of a round of cleaning. */
  public void cleanSome() throws IOException {
    if (!eraseAhead()) {
      sweep(2 * FEW_SLOTS);
    }
  }

  /** Records exactly how far the open blocks are written. */
  public void park() throws IOException {
    store.lowerFence();
  }

  @Override
  public void forgetFetched() {
    frames.forget();
  }

  private boolean eraseAhead() throws IOException {
    boolean due =
        roots.get().get(Root.BLOCKS) > 0 && store.room() < Math.min(4, sizing.pagesPerBlock / 2);
    if (due) {
      store.borrowOne();
    }
    return due;
  }

  /** Writes the changes below an address whose sheets are in frames. Returns whether any were. */
  private boolean writeToFrames(LineCache changes, int limit) throws IOException {
    int before = changes.dirtyLines();
    if (!frames.areLabelled() && changes.isCleanOutside(plan.startAddress(), plan.endAddress())) {
      changes.writeOut(0, limit, 0);
      return before > 0;
    }
    int start = 0;
    int end = 0;
    int shift = 0;
    for (int address : changes.changedSheets()) {
      int frame = changes.isDiscarded(address) ? Frames.NONE : frames.find(address / sheetBytes);
      if (frame != Frames.NONE && address < limit) {
        frames.noteWritten(frame);
        if (address != end || frame * sheetBytes - address != shift) {
          changes.writeOut(start, end, shift);
          start = address;
          shift = frame * sheetBytes - address;
        }
        end = address + sheetBytes;
      }
    }
    changes.writeOut(start, end, shift);
    return changes.dirtyLines() < before;
  }

  /** Runs one round for the first of the changed sheets that are discarded or in no frame. */
  private void moveSheets(LineCache changes, int slots) throws IOException {
    Round round = newRound();
    List<Integer> done = new ArrayList<>();
    int[] changed = changes.changedSheets();
    for (int i = 0; i < changed.length && round.slots() < slots && done.size() < 4 * slots; i++) {
      if (changes.isDiscarded(changed[i])) {
        round.drop(changed[i] / sheetBytes);
        done.add(changed[i]);
      }
    }
    boolean dropped = !done.isEmpty();
    for (int i = 0; i < changed.length && round.slots() < slots && done.size() < 4 * slots; i++) {
      int sheet = changed[i] / sheetBytes;
      if (!changes.isDiscarded(changed[i]) && frames.find(sheet) == Frames.NONE) {
        // Changes to a lost sheet are dropped with it: reading it stays an error until a repair.
        byte[] stored = table.read(roots.get(), sizing.loanSheets + sheet);
        byte[] bytes = stored == null ? null : stored.clone();
        if (bytes != null && changes.overlay(changed[i], bytes)) {
          round.place(sheet, bytes);
        }
        done.add(changed[i]);
      }
    }
    int debt = roots.get().get(Root.DEBT);
    if (round.slots() > 0 && debt > 0 && slots == ROUND_SLOTS) {
      // These share the round's top nodes, and fill its last page.
      round.sweep(Math.min(debt, SWEEP_ITEMS), framesToLeave());
    }
    round.run(false);
    done.forEach(changes::absorbed);
    if (dropped && framesToLeave() == 0) {
      renew();
    }
  }

  private void sweep(int items) throws IOException {
    boolean startsLap = wantsLap || table.lostACopy;
    List<Integer> weak = table.weak.stream().limit(items / 2).toList();
    wantsLap = false;
    table.lostACopy = false;
    Round round = newRound();
    for (int item : weak) {
      round.refresh(item);
    }
    round.sweep(items - weak.size(), framesToLeave());
    if (roots.get().get(Root.BLOCKS) > 0) {
      round.run(startsLap);
    }
    weak.forEach(table.weak::remove);
  }

  /** While frames are short, one in each set is left for a sheet that changes often. */
  private int framesToLeave() throws IOException {
    return fit.fits() ? 0 : 1;
  }

  Round newRound() throws IOException {
    return new Round(frames, table, store, sizing, roots.get());
  }
}
