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

  /** A checkpoint starts early once it may have this many slots to write, to keep it short. */
  private static final int MOST_BACKLOG = 34;

  /** A round takes no more sheets once it has this many slots to write. */
  private static final int ROUND_SLOTS = 32;

  /** The same for a step of idle work, which must be short. */
  private static final int FEW_SLOTS = 5;

  private final NvramPort nvram;

  private final int sheetBytes;
  private final int logBytes;
  final FramePlan plan;
  final Sizing sizing;
  final RootCopies roots;
  final Frames frames;
  final Table table;
  final Loans loans;
  final Store store;
  private final Cleaner cleaner;

  /** The count of dirty lines below which the backlog cannot have reached its limit. */
  private int linesUntilBacklog;

  /** What the last few checkpoints have each stored. */
  private int usualSlots;

  private int logBytesPerProgram;

  public Pager(NvramPort nvram, Header header, Lender lender, Fit fit, int cacheBytes) {
    Checksum checksum = new Checksum(header.salt());
    this.nvram = nvram;

    this.plan = FramePlan.of(header);
    this.sheetBytes = plan.sheetBytes();
    this.logBytes = header.logBytes();
    this.logBytesPerProgram = logBytes;
    this.sizing = new Sizing(header.geometry());
    this.roots = new RootCopies(nvram, header, checksum);
    this.frames = new Frames(nvram, new Labels(checksum, header), plan, roots);
    this.table = new Table(lender, checksum, sizing, cacheBytes);
    this.loans = new Loans(table, sizing);
    this.store = new Store(roots, table, loans, lender, sizing);
    this.cleaner = new Cleaner(this, roots, table, sizing, fit);
  }

  public Cleaner cleaner() {
    return cleaner;
  }

  public FramePlan plan() {
    return plan;
  }

  /** Returns how many bytes of log have lately brought on one program, by way of a checkpoint. */
  public int logBytesPerProgram() {
    return logBytesPerProgram;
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
  public void absorb(LineCache changes, boolean isLast) throws IOException {
    roots.mend();
    writeToFrames(changes, end());
    int rounds = 0;
    int slots = 0;
    for (; !changes.isClean(); rounds++) {
      slots += moveSheets(changes, ROUND_SLOTS, isLast);
      // The sweep may have brought a changed sheet back to a frame.
      writeToFrames(changes, end());
    }
    cleaner.catchUp(rounds);
    usualSlots = (3 * usualSlots + slots) / 4;
    logBytesPerProgram = logBytes / Math.max(1, 2 * usualSlots / sizing.slotsPerPage);
  }

  @Override
  public void noteEpoch() {
    frames.noteCheckpoint();
    linesUntilBacklog = 0;
  }

  @Override
  public void absorbSome(LineCache changes) throws IOException {
    roots.mend();
    if (!writeToFrames(changes, changes.endOfFirstFew()) && !store.eraseAhead()) {
      moveSheets(changes, FEW_SLOTS, false);
    }
    linesUntilBacklog = 0;
  }

  @Override
  public boolean isBacklogged(LineCache changes) throws IOException {
    if (changes.dirtyLines() < linesUntilBacklog
        || (!frames.areLabelled()
            && changes.isCleanOutside(plan.startAddress(), plan.endAddress()))) {
      return false;
    }
    long backlog = 0;
    int lastNode = -1;
    for (int address : changes.changedSheets()) {
      if (frames.find(address / sheetBytes) == Frames.NONE) {
        int node = table.parentOf(sizing.loanSheets + address / sheetBytes);
        backlog += node == lastNode ? 1 : 2;
        lastNode = node;
      }
    }
    backlog = Sweep.withCleaning(backlog, roots.get(), sizing);
    // One more line adds at most a sheet and a node, and as much cleaning.
    linesUntilBacklog = changes.dirtyLines() + (int) (MOST_BACKLOG - backlog) / 4;
    return backlog >= MOST_BACKLOG;
  }

  @Override
  public boolean holds(int block) throws IOException {
    return store.holds(block);
  }

  @Override
  public int blocksHeld() throws IOException {
    return roots.get().get(Root.BLOCKS);
  }

  /** Records exactly how far the open blocks are written. */
  public void park() throws IOException {
    store.lowerFence();
  }

  @Override
  public void forgetFetched() {
    frames.forget();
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

  /**
   * Runs one round for the first of the changed sheets that are discarded or in no frame, and
   * returns its slots.
   */
  private int moveSheets(LineCache changes, int slots, boolean makesRoom) throws IOException {
    Round round = newRound();
    List<Integer> done = new ArrayList<>();
    int[] changed = changes.changedSheets();
    for (int i = 0; i < changed.length && round.slots() < slots && done.size() < 4 * slots; i++) {
      if (changes.isDiscarded(changed[i])) {
        round.drop(changed[i] / sheetBytes);
        done.add(changed[i]);
      }
    }
    if (!done.isEmpty()) {
      cleaner.noteDropped();
    }
    for (int i = 0; i < changed.length && round.slots() < slots && done.size() < 2 * slots; i++) {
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
    if (makesRoom) {
      round.makeRoomAhead(slots);
    }
    if (slots == FEW_SLOTS) {
      round.keepBlocks();
    } else {

      cleaner.join(round);
    }
    round.run(false);
    done.forEach(changes::absorbed);
    return round.slots();
  }

  Round newRound() throws IOException {
    return new Round(frames, table, store, sizing, roots.get());
  }
}
