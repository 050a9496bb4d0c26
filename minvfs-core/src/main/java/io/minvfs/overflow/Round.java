package io.minvfs.overflow;

import java.io.IOException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/**
 * One atomic move of sheets, planned in RAM. It is carried out in an order that leaves every sheet
 * in a frame or stored, whenever the power fails: frames are filled, then the {@link Store}
 * commits, then frames are emptied. A sheet that a cut leaves in both places is read from its
 * frame.
 */
final class Round {
  /** A sheet on its way into an empty frame. */
  @SuppressWarnings("ArrayRecordComponent") // Only carried, never compared.
  private record Arrival(int frame, int sheet, byte[] bytes, boolean isHot) {}

  /**
   * While frames are short, the sweep fills only those beyond this many empty ones in a set. The
   * write buffer empties and refills frames all the time, and cold sheets must not get in between.
   */
  private static final int FRAMES_TO_LEAVE = 12;

  /** One frame in this many may be emptied for sheets to come. */
  private static final int FRAMES_FOR_ONE_AHEAD = 8;

  private final Frames frames;
  private final Table table;
  private final Store store;
  private final Sizing sizing;
  private final Root root;
  private final TableEdit edit;
  private final List<Arrival> arrivals = new ArrayList<>();
  private final List<Integer> vacated = new ArrayList<>();

  /** The frames that this round fills or empties. */
  private final Set<Integer> taken = new HashSet<>();

  private int hand;
  private int swept;
  private int lastNewSheet = -1;
  private boolean goesHome;

  private boolean returnsBlocks = true;

  Round(Frames frames, Table table, Store store, Sizing sizing, Root root) {
    this.frames = frames;
    this.table = table;
    this.store = store;
    this.sizing = sizing;
    this.root = root;
    this.edit = new TableEdit(table, sizing, root);
    this.hand = root.get(Root.HAND);
  }

  /** Returns the most slots that the round writes so far. */
  int slots() {
    return edit.isEmpty() ? 0 : edit.mostSlots();
  }

  /** Forgets a sheet, wherever it is. If that is only a frame, this round may fill it again. */
  void drop(int sheet) throws IOException {
    int frame = frames.find(sheet);
    edit.remove(sizing.loanSheets + sheet);
    if (frame == Frames.NONE || taken.contains(frame)) {
      return;
    }
    if (edit.has(sizing.loanSheets + sheet)) {
      taken.add(frame);
      vacated.add(frame);
    } else {
      frames.label();
      frames.empty(frame);
    }
  }

  /**
   * Finds a place for the new bytes of a sheet that is in no frame. If it finds no empty frame it
   * is stored, and so is an idle sheet, whose frame it gets if it changes again. A sheet that
   * changes only once thus never costs a write to the NVRAM.
   */
  void place(int sheet, byte[] bytes) throws IOException {
    List<Integer> empty = frames.emptyFor(sheet, taken);
    if (!empty.isEmpty()) {
      admit(new Arrival(empty.get(0), sheet, bytes, true));
      return;
    }
    edit.put(sizing.loanSheets + sheet, bytes);
    vacateFor(sheet);
    if (table.slotOf(root, sizing.loanSheets + sheet) == Slot.NONE) {
      lastNewSheet = sheet;
    }
  }

  /**
   * If a new sheet found no frame, the heap is growing, and the sheets after it would each cost a
   * later mount a round too. So frames are emptied for them now, while this round has fewer than
   * {@code mostSlots} to write.
   */
  void makeRoomAhead(int mostSlots) throws IOException {
    int sheets = lastNewSheet < 0 ? 0 : Math.min(mostSlots, frames.count() / FRAMES_FOR_ONE_AHEAD);
    for (int ahead = 1; ahead <= sheets && slots() < mostSlots; ahead++) {
      List<Integer> empty = frames.emptyFor(lastNewSheet + ahead, taken);
      if (empty.isEmpty()) {
        vacateFor(lastNewSheet + ahead);
      } else {
        taken.add(empty.get(0));
      }
    }
  }

  private void vacateFor(int sheet) throws IOException {
    int idle = frames.idlestFor(sheet, taken);
    if (idle != Frames.NONE) {
      edit.put(sizing.loanSheets + frames.sheetIn(idle), frames.readForGood(idle));
      taken.add(idle);
      vacated.add(idle);
    }
  }

  /** Stores a sheet without looking for a frame. */
  void store(int sheet, byte[] bytes) {
    edit.put(sizing.loanSheets + sheet, bytes);
  }

  /** Leaves it to a later round to give back the blocks that the sweep has emptied. */
  void keepBlocks() {
    returnsBlocks = false;
  }

  void refresh(int item) throws IOException {
    edit.refresh(item);
  }

  /**
   * Moves the sweep's hand past about {@code items}, or until the round has {@code mostSlots} to
   * write, or to the end of its lap.
   *
   * @param allFits whether every sheet that finds an empty frame goes back to it
   */
  void sweep(int items, int mostSlots, boolean allFits) throws IOException {
    goesHome = allFits;
    int from = Sweep.indexOf(hand);
    boolean lapEnded =
        table.walk(
            root,
            from,
            (level, index, slot) -> {
              int first = table.firstSheetOf(level, index);
              if (first > from
                  && (swept >= items
                      || (mostSlots < Integer.MAX_VALUE && slots() + 1 >= mostSlots))) {
                hand = Sweep.at(hand, first);
                return false;
              }
              if (first >= from) {
                swept++;
                pass(Table.item(level, index));
              }
              return true;
            });
    hand = lapEnded ? Sweep.aLapAfter(Sweep.at(hand, 0)) : hand;
  }

  /** With {@code startsLap}, the sweep is told to go on until it has passed everything again. */
  void run(boolean startsLap) throws IOException {
    int items = swept + Sweep.arrears(root, store.wastedPages(), sizing);
    // A sweep stops at the end of its lap, so it may take a second.
    for (int laps = 0; laps < 2 && swept < items && !edit.isEmpty(); laps++) {
      sweep(items, Integer.MAX_VALUE, goesHome);
    }
    if (!taken.isEmpty()) {
      frames.label();
    }
    for (Arrival arrival : arrivals) {
      frames.fill(arrival.frame(), arrival.sheet(), arrival.bytes());
      if (arrival.isHot()) {
        frames.noteWritten(arrival.frame());
      }
    }
    if (!edit.isEmpty() || hand != root.get(Root.HAND)) {
      store.commit(
          edit,
          returnsBlocks,
          next -> {
            if (startsLap) {
              next.set(Root.GOAL, Sweep.aLapAfter(next.get(Root.HAND)));
            }
            Sweep.advance(next, hand, swept);
          });
    }
    for (int frame : vacated) {
      frames.empty(frame);
    }
  }

  private void pass(int item) throws IOException {
    int sheet = item - sizing.loanSheets;
    if (edit.has(item)) {
      return;
    }
    if (Table.levelOf(item) == 0 && sheet >= 0) {
      if (frames.find(sheet) != Frames.NONE) {
        edit.remove(item);
        return;
      }
      List<Integer> empty = frames.emptyFor(sheet, taken);
      byte[] bytes =
          empty.size() > (goesHome ? 0 : FRAMES_TO_LEAVE) ? table.read(root, item) : null;
      if (bytes != null) {
        admit(new Arrival(empty.get(0), sheet, bytes, false));
        return;
      }
    }
    edit.refresh(item);
  }

  private void admit(Arrival arrival) throws IOException {
    arrivals.add(arrival);
    taken.add(arrival.frame());
    edit.remove(sizing.loanSheets + arrival.sheet());
  }
}
