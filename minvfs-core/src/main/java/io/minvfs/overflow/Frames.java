package io.minvfs.overflow;

import io.minvfs.journal.Bits;
import io.minvfs.journal.ClockCache;
import io.minvfs.journal.Corrections.Flip;
import io.minvfs.journal.NvramPort;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Set;

/**
 * Which sheet each frame holds. A sheet may lie only in the frames of one <i>set</i> of about 16,
 * so finding it reads one short run of labels whatever the size of the NVRAM. Consecutive sheets
 * fall in consecutive sets, so metadata that fits the NVRAM never competes for a frame.
 *
 * <p>A label's last byte says whether its frame is empty. Bytes land in order, so one write fills
 * or empties a frame atomically.
 */
final class Frames {
  static final int NONE = Labels.EMPTY;

  private static final int WAYS = 16;

  /** A frame is idle after this many checkpoints without a write. */
  private static final int IDLE_CHECKPOINTS = 4;

  private static final int MOST_CACHED_SETS = 1024;

  private static final class FrameSet extends ClockCache.Entry {
    final int[] sheets;

    /** For each frame: the checkpoint that last wrote to it, as far as this mount knows. */
    final int[] written;

    FrameSet(int number, int ways) {
      super(number);
      sheets = new int[ways];
      written = new int[ways];
    }
  }

  private final NvramPort nvram;
  private final Labels labels;
  private final FramePlan plan;
  private final RootCopies roots;
  private final int sets;
  private final ClockCache<FrameSet> cache = new ClockCache<>();
  private int checkpoint = IDLE_CHECKPOINTS;

  Frames(NvramPort nvram, Labels labels, FramePlan plan, RootCopies roots) {
    this.nvram = nvram;
    this.labels = labels;
    this.plan = plan;
    this.roots = roots;
    this.sets = Math.max(1, plan.count() / WAYS);
  }

  int count() {
    return plan.count();
  }

  boolean areLabelled() throws IOException {
    return roots.get().get(Root.LABELLED) != 0;
  }

  /** Returns the frame that holds a sheet, or {@link #NONE}. */
  int find(int sheet) throws IOException {
    if (!areLabelled()) {
      return sheet >= plan.first() && sheet < plan.first() + plan.count() ? sheet : NONE;
    }
    int[] sheets = setOf(sheet).sheets;
    for (int way = 0; way < sheets.length; way++) {
      if (sheets[way] == sheet) {
        return frameOf(sheet, way);
      }
    }
    return NONE;
  }

  boolean couldHold(int frame, int sheet) {
    return setNumber(sheet) == setNumber(frame);
  }

  /** Returns the sheet in a frame, or a negative number. */
  int sheetIn(int frame) throws IOException {
    return setOf(frame).sheets[wayOf(frame)];
  }

  /** Returns the empty frames that could take a sheet, less those that are {@code taken}. */
  List<Integer> emptyFor(int sheet, Set<Integer> taken) throws IOException {
    List<Integer> empty = new ArrayList<>();
    int[] sheets = setOf(sheet).sheets;
    for (int way = 0; way < sheets.length; way++) {
      if (sheets[way] == NONE && !taken.contains(frameOf(sheet, way))) {
        empty.add(frameOf(sheet, way));
      }
    }
    return empty;
  }

  /** Returns the frame that a sheet could use and that has been idle longest, or {@link #NONE}. */
  int idlestFor(int sheet, Set<Integer> taken) throws IOException {
    FrameSet set = setOf(sheet);
    int best = NONE;
    int oldest = checkpoint - IDLE_CHECKPOINTS + 1;
    // After a mount all look equally idle. The search starts elsewhere in each round, so every
    // frame loses in turn: the busy sheets come back, and the cold ones stay out.
    int start = roots.get().get(Root.FILLED) + sheet / sets;
    for (int step = 0; step < set.sheets.length; step++) {
      int way = (start + step) % set.sheets.length;
      if (set.sheets[way] >= 0
          && set.written[way] < oldest
          && !taken.contains(frameOf(sheet, way))) {
        best = frameOf(sheet, way);
        oldest = set.written[way];
      }
    }
    return best;
  }

  void noteWritten(int frame) throws IOException {
    setOf(frame).written[wayOf(frame)] = checkpoint;
  }

  void noteCheckpoint() {
    checkpoint++;
  }

  /** Reads a frame that is about to be given up. Twice, because a garbled copy would be final. */
  byte[] readForGood(int frame) throws IOException {
    int address = frame * plan.sheetBytes();
    byte[] bytes = nvram.read(address, Math.min(plan.sheetBytes(), nvram.size() - address));
    for (int tries = 0; tries < 3; tries++) {
      byte[] again = nvram.read(address, bytes.length);
      if (Arrays.equals(bytes, again)) {
        return Arrays.copyOf(bytes, plan.sheetBytes());
      }
      bytes = again;
    }
    throw new IOException(
        "the NVRAM reads differently each time; check its wiring with 'minvfs probe'");
  }

  /** Puts a sheet in an empty frame. */
  void fill(int frame, int sheet, byte[] bytes) throws IOException {
    nvram.write(frame * plan.sheetBytes(), bytes);
    label(frame, sheet);
  }

  /** Gives a label to a frame that is empty, or whose label is damaged. */
  void label(int frame, int sheet) throws IOException {
    nvram.write(labelOf(frame), labels.encode(frame, sheet));
    setOf(frame).sheets[wayOf(frame)] = sheet;
  }

  void empty(int frame) throws IOException {
    nvram.write(labelOf(frame) + Labels.LAST, new byte[] {Labels.EMPTY_MARK});
    setOf(frame).sheets[wayOf(frame)] = NONE;
  }

  /** Writes the labels, unless they are written, so that frames can change hands. */
  void label() throws IOException {
    if (areLabelled()) {
      return;
    }
    for (int set = plan.first(); set < plan.first() + sets; set++) {
      ByteBuffer all = ByteBuffer.allocate(waysOf(set) * FramePlan.LABEL_BYTES);
      for (int way = 0; way < waysOf(set); way++) {
        all.put(labels.encode(frameOf(set, way), frameOf(set, way)));
      }
      nvram.write(labelOf(set), all.array());
    }
    Root root = roots.get().copy();
    root.set(Root.LABELLED, 1);
    roots.commit(root);
  }

  /** For a migration: gives each label that lacks it the last byte of a guarded one. */
  void guardLabels() throws IOException {
    for (int frame = plan.first(); areLabelled() && frame < plan.first() + plan.count(); frame++) {
      if (sheetIn(frame) >= 0) {
        byte[] label = labels.encode(frame, sheetIn(frame));
        if (nvram.read(labelOf(frame) + Labels.LAST, 1)[0] != label[Labels.LAST]) {
          nvram.write(labelOf(frame) + Labels.LAST, label, Labels.LAST, 1);
        }
      }
    }
  }

  /** Returns the frames whose labels fail their checksum. What they hold is lost. */
  List<Integer> damaged() throws IOException {
    List<Integer> damaged = new ArrayList<>();
    if (!areLabelled()) {
      return damaged;
    }
    for (int frame = plan.first(); frame < plan.first() + plan.count(); frame++) {
      if (sheetIn(frame) == Labels.DAMAGED) {
        damaged.add(frame);
      }
    }
    return damaged;
  }

  /** For a repair that has lost the root: tells from the labels whether they were ever written. */
  boolean lookLabelled() throws IOException {
    for (int set = plan.first(); set < plan.first() + sets; set++) {
      if (Arrays.stream(readLabels(set).sheets).filter(sheet -> sheet >= 0).count() > 1) {
        return true;
      }
    }
    return false;
  }

  /** Drops the cached labels, in case the bus garbled them. */
  void forget() {
    while (cache.size() > 0) {
      cache.evict();
    }
  }

  /** Takes a sheet or a frame: the numbers of both fall into sets by the same rule. */
  private FrameSet setOf(int number) throws IOException {
    FrameSet set = cache.get(setNumber(number));
    if (set == null) {
      if (areLabelled()) {
        set = readLabels(number);
      } else {
        set = new FrameSet(setNumber(number), waysOf(number));
        Arrays.setAll(set.sheets, way -> frameOf(number, way));
      }
      if (cache.size() == MOST_CACHED_SETS) {
        cache.evict();
      }
      cache.add(set);
    }
    return set;
  }

  private FrameSet readLabels(int number) throws IOException {
    FrameSet set = new FrameSet(setNumber(number), waysOf(number));
    byte[] all = nvram.read(labelOf(frameOf(number, 0)), waysOf(number) * FramePlan.LABEL_BYTES);
    for (int way = 0; way < set.sheets.length; way++) {
      int frame = frameOf(number, way);
      int at = way * FramePlan.LABEL_BYTES;
      byte[] label = Arrays.copyOfRange(all, at, at + FramePlan.LABEL_BYTES);
      int sheet = decode(frame, label);
      set.sheets[way] = sheet == Labels.DAMAGED ? correct(frame, label) : sheet;
    }
    return set;
  }

  private int decode(int frame, byte[] label) {
    int sheet = labels.decode(frame, label);
    return sheet < 0 || couldHold(frame, sheet) ? sheet : Labels.DAMAGED;
  }

  /** Turns back a flipped bit, if the rest of the volume proves which it is, and decodes again. */
  private int correct(int frame, byte[] label) throws IOException {
    List<Flip> candidates = new ArrayList<>();
    for (int bit = 0; bit < label.length * Byte.SIZE; bit++) {
      Bits.flip(label, bit);
      if (decode(frame, label) != Labels.DAMAGED) {
        candidates.add(new Flip(false, labelOf(frame) + bit / Byte.SIZE, bit % Byte.SIZE));
      }
      Bits.flip(label, bit);
    }
    Flip flip = nvram.corrections().confirm(candidates);
    if (flip != null) {
      int at = flip.address() - labelOf(frame);
      Bits.flip(label, at * Byte.SIZE + flip.bit());
      nvram.corrections().correct(flip.address(), label[at]);
    }
    return decode(frame, label);
  }

  /** A set's labels lie together, and the sets with one frame more come first. */
  private int labelOf(int frame) {
    int set = setNumber(frame);
    int before = set * (plan.count() / sets) + Math.min(set, plan.count() % sets);
    return plan.labels() + (before + wayOf(frame)) * FramePlan.LABEL_BYTES;
  }

  private int setNumber(int number) {
    return Math.floorMod(number - plan.first(), sets);
  }

  private int waysOf(int number) {
    return plan.count() / sets + (setNumber(number) < plan.count() % sets ? 1 : 0);
  }

  private int wayOf(int frame) {
    return (frame - plan.first()) / sets;
  }

  private int frameOf(int number, int way) {
    return plan.first() + way * sets + setNumber(number);
  }
}
