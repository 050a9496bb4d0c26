package io.minvfs.journal;

import io.minvfs.error.DamageException;
import io.minvfs.error.Errno;
import io.minvfs.error.VolumeException;
import java.io.IOException;
import java.util.BitSet;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Transactions over the metadata. One is always open: writes gather in RAM until {@link #commit}
 * adds them to the redo log as one record, in one write. When the log is full, a checkpoint writes
 * the changed bytes to their {@link Home} and starts a new epoch, which voids the old records
 * without erasing them.
 *
 * <p>Recovery replays the log into the cache and writes nothing, so a cut cannot interrupt it and a
 * read-only mount can do it.
 */
public final class Journal {
  /** The largest transaction. On the smallest chips it is the size of the log, which is less. */
  public static final int MAX_RECORD_BYTES = LogRecord.MAX_BYTES;

  /** The address of the log. The journalled structures follow it. */
  public static final int LOG_ADDRESS = Anchor.END;

  /**
   * An operation that has waited for a checkpoint may commit this often before another backlog
   * counts.
   */
  private static final int GRACE_COMMITS = 8;

  private final NvramPort nvram;

  private final Checksum checksum;
  private final Anchor anchor;
  private final LineCache cache;
  private Header header;
  private final Home home;
  private final LogRecord transaction;
  private final int logBytes;
  private int logEnd;
  private boolean patient;
  private int graceCommits;
  private boolean hasWaited;
  private boolean checkpointBegun;
  private @Nullable String haltReason;
  private @Nullable Runnable onRaise;

  /** Touches no chip. Call {@link #start}, {@link #recover} or {@link #beginRepair} next. */
  public Journal(NvramPort nvram, Header header, Home home, int cacheBytes) {
    this.nvram = nvram;
    this.header = header;
    this.home = home;
    this.logBytes = header.recordBytes();
    this.checksum = new Checksum(header.salt());
    this.anchor = new Anchor(nvram, header, checksum);
    this.cache = new LineCache(nvram, home, Header.sheetBytes(header.geometry()), cacheBytes);
    this.transaction = new LogRecord(Math.min(MAX_RECORD_BYTES, logBytes));
  }

  /** Destroys any volume and starts an empty log. The caller writes the header when it is done. */
  public void start() throws IOException {
    Header.erase(nvram);
    wipeLog();
    anchor.start(Anchor.IN_USE);
  }

  /** Opens the journal, and replays it if the last mount did not close it. */
  public void recover() throws IOException {
    anchor.load();
    if (anchor.state() == Anchor.REPAIRING) {
      throw new DamageException("a repair was interrupted");
    }
    replay();
  }

  /**
   * What a repair could not replay.
   *
   * @param findings why changes are lost, if any are
   * @param addresses some of the bytes that those changes wrote
   * @param interrupted whether an earlier repair had begun
   */
  public record Unreplayed(List<String> findings, BitSet addresses, boolean interrupted) {}

  /** Opens whatever is left of the journal, and bars every mount until {@link #close}. */
  public Unreplayed beginRepair() throws IOException {
    try {
      anchor.load();
    } catch (DamageException e) {
      wipeLog();
      anchor.start(Anchor.REPAIRING);
      return new Unreplayed(List.of(e.finding()), new BitSet(), false);
    }
    boolean interrupted = anchor.state() == Anchor.REPAIRING;
    anchor.store(Anchor.REPAIRING, anchor.epoch());
    try {
      replay();
      return new Unreplayed(List.of(), new BitSet(), interrupted);
    } catch (DamageException e) {
      return new Unreplayed(List.of(e.finding()), abandonedWrites(), interrupted);
    }
  }

  /** Call it before the first use of anything that format version 1 lacks. */
  public void raiseVersion() throws IOException {
    if (header.version() < Header.FLAT_VERSION) {
      haltingOnFailure(() -> header.upgraded(0).replace(header, nvram));
      header = header.upgraded(0);
      if (onRaise != null) {
        onRaise.run();
      }
    }
  }

  /** Sets what is to run once {@link #raiseVersion} has changed the header. */
  public void onRaise(Runnable action) {
    onRaise = action;
  }

  /** Returns the header as it is now. */
  public Header header() {
    return header;
  }

  /** For a migration, after {@link #close}: puts the anchor where the next header looks for it. */
  public void prepareFor(Header next) throws IOException {
    haltingOnFailure(() -> anchor.copyFor(next));
  }

  /**
   * Takes the right value of a committed byte in which a bit has flipped. It needs no record in the
   * log: until a checkpoint has written it, any mount can work it out again.
   */
  public void correct(int address, byte right) {
    cache.write(address, new byte[] {right}, 0, 1);
    nvram.corrections().count();
  }

  public Corrections corrections() {
    return nvram.corrections();
  }

  /** Corrects a flipped bit in the anchor's second copy, which a mount does not read. */
  public void checkAnchor() throws IOException {
    anchor.copies().correctSpare();
  }

  /** Returns the flipped bits found since the format, or before version 3, since the mount. */
  public long correctedBits() {
    return anchor.correctedBits() + (long) nvram.corrections().uncounted();
  }

  public boolean hasCorrections() {
    return nvram.corrections().anyUnwritten() || bitsToCount() > 0;
  }

  /** Puts right on the chips every flipped bit that was found, and adds them to the count. */
  public void writeBackCorrections() throws IOException {
    haltingOnFailure(() -> checkpoint(anchor.state()));
  }

  private int bitsToCount() {
    return header.hasAnchorsApart() ? nvram.corrections().uncounted() : 0;
  }

  public Checksum checksum() {
    return checksum;
  }

  /** Reads the committed state, with the open transaction's writes on top. */
  public void read(int address, byte[] into, int offset, int length) throws IOException {
    cache.read(address, into, offset, length);
    transaction.overlay(address, into, offset, length);
  }

  /** Reads the committed state alone. */
  public void readCommitted(int address, byte[] into, int offset, int length) throws IOException {
    cache.read(address, into, offset, length);
  }

  /** Says that committed bytes have passed their checksum. */
  public void trust(int address, byte[] bytes, int length) {
    cache.trust(address, bytes, length);
  }

  /** Lays what the log holds for a sheet over some bytes that may be that sheet's. */
  public void overlayLog(int sheetAddress, byte[] sheet) {
    cache.overlay(sheetAddress, sheet);
  }

  /** Says that a sheet holds nothing of use. The open transaction must not write it afterwards. */
  public void discard(int sheetAddress) throws IOException {
    transaction.appendDiscard(sheetAddress);
  }

  /** Writes in the open transaction. Writing the same bytes again costs the log nothing. */
  public void write(int address, byte[] from, int offset, int length) throws IOException {
    transaction.put(address, from, offset, length);
  }

  /** A quicker {@link #write} for bytes that this transaction is not known to have written. */
  public void writeOnce(int address, byte[] from, int offset, int length) throws IOException {
    transaction.append(address, from, offset, length);
  }

  /** Returns the bytes that the open transaction's record can still take. */
  public int room() {
    return transaction.room();
  }

  /** Makes the open transaction durable. If the chip fails, the outcome shows at the next mount. */
  public void commit() throws IOException {
    if (transaction.isEmpty()) {
      return;
    }
    requireRunning();
    int size = transaction.size();
    try {
      anchor.copies().mend();
      if (anchor.state() == Anchor.CLEAN) {
        anchor.store(Anchor.IN_USE, anchor.epoch());
      } else if (logEnd + size > logBytes
          || (!patient && graceCommits == 0 && home.isBacklogged(cache))) {
        checkpoint(anchor.state());
        graceCommits = GRACE_COMMITS;
        hasWaited = true;
      }
      nvram.write(
          LOG_ADDRESS + logEnd, transaction.seal(checksum, anchor.epoch(), logEnd), 0, size);
    } catch (IOException e) {
      halt(e);
      throw e;
    }
    graceCommits = Math.max(0, graceCommits - 1);
    logEnd += size;
    transaction.applyTo(cache);
    transaction.clear();
  }

  public void rollback() {
    transaction.clear();
  }

  /** Stops all writing until the next mount, because a chip's state is no longer known. */
  public void halt(IOException cause) {
    if (haltReason == null) {
      haltReason = String.valueOf(cause.getMessage());
    }
  }

  public boolean isHalted() {
    return haltReason != null;
  }

  public void requireRunning() throws VolumeException {
    if (haltReason != null) {
      throw new VolumeException(
          Errno.EROFS,
          "the volume stopped writing after a chip error (" + haltReason + "); mount it again");
    }
  }

  /** Drops cached copies of the chip, in case the bus garbled them and the chip is sound. */
  public void forgetFetched() {
    cache.forgetFetched();
    home.forgetFetched();
  }

  /** Empties the log, so that the next mount has nothing to read. */
  public void close() throws IOException {
    if (!isHalted() && (anchor.state() != Anchor.CLEAN || hasCorrections())) {
      checkpoint(Anchor.CLEAN);
    }
  }

  /** Empties the log. The open transaction stays open. */
  public void checkpoint() throws IOException {
    if (anchor.state() != Anchor.CLEAN) {
      haltingOnFailure(() -> checkpoint(anchor.state()));
    }
  }

  /**
   * Returns whether a checkpoint is half done, or one of the next commits may have to wait for one.
   */
  public boolean isCheckpointNear() throws IOException {
    return checkpointBegun || logEnd > logBytes / 2 || (logEnd > 0 && home.isBacklogged(cache));
  }

  /** Counts the operation as one that has waited, so that no more work is added to it. */
  public void noteWait() {
    hasWaited = true;
  }

  /** Ends an operation, and returns whether it had to wait for a checkpoint. */
  public boolean endOperation() {
    boolean waited = hasWaited;
    hasWaited = false;
    graceCommits = 0;
    return waited;
  }

  /** While patient, only a full log makes a commit wait. The caller sees to the backlog itself. */
  public void setPatient(boolean patient) {
    this.patient = patient;
  }

  /** Does a short part of a checkpoint. */
  public void checkpointSome() throws IOException {
    checkpointBegun = true;
    haltingOnFailure(
        () -> {
          if (cache.isClean()) {
            startEpoch(anchor.state());
          } else {
            home.absorbSome(cache);
          }
        });
  }

  /** Runs work that writes the chips outside a commit. A failure stops the volume's writing. */
  public void haltingOnFailure(Work work) throws IOException {
    requireRunning();
    try {
      work.run();
    } catch (IOException e) {
      halt(e);
      throw e;
    }
  }

  private void checkpoint(int state) throws IOException {
    home.absorb(cache, /* isLast= */ state == Anchor.CLEAN);
    startEpoch(state);
  }

  private void startEpoch(int state) throws IOException {
    checkpointBegun = false;
    home.noteEpoch();
    anchor.copies().mend();
    int bits = bitsToCount();
    anchor.countCorrected(bits);
    // The checkpoint may itself have met a flip, too late to take it in.
    nvram.corrections().noteCheckpoint(bits, cache.isClean());
    anchor.store(state, anchor.epoch() + 1);
    logEnd = 0;
  }

  private void replay() throws IOException {
    if (anchor.state() == Anchor.CLEAN) {
      return;
    }
    byte[] log = nvram.read(LOG_ADDRESS, logBytes);

    long epoch = anchor.epoch();
    while (true) {
      for (int size; (size = LogRecord.sizeAt(log, logEnd, checksum, epoch)) > 0; logEnd += size) {
        LogRecord.replay(log, logEnd, size, cache, LOG_ADDRESS, home.end());
      }
      // A cut tears only the last record. A whole one further on means that this is no tear.
      if (nextWhole(log, logEnd + 1) < 0) {
        return;
      }
      int bit = LogRecord.correct(log, logEnd, checksum, epoch);
      if (bit < 0) {
        throw new DamageException("a journal record fails its checksum, and later ones follow it");
      }
      nvram.corrections().correct(LOG_ADDRESS + bit / Byte.SIZE, log[bit / Byte.SIZE]);
    }
  }

  /** Returns the position of the first whole record from a position on, or -1. */
  private int nextWhole(byte[] log, int from) {
    long epoch = anchor.epoch();
    for (int position = from; position < log.length; position++) {
      if (LogRecord.sizeAt(log, position, checksum, epoch) > 0) {
        return position;
      }
    }
    return -1;
  }

  /** Returns the addresses that whole records past the end of the replay would have written. */
  private BitSet abandonedWrites() throws IOException {
    BitSet addresses = new BitSet();
    byte[] log = nvram.read(LOG_ADDRESS, logBytes);
    for (int at = nextWhole(log, logEnd + 1); at >= 0; at = nextWhole(log, at + 1)) {
      int size = LogRecord.sizeAt(log, at, checksum, anchor.epoch());
      LogRecord.forEachRange(
          log, at, size, (address, offset, count) -> addresses.set(address, address + count));
    }
    return addresses;
  }

  private void wipeLog() throws IOException {
    nvram.write(LOG_ADDRESS, new byte[logBytes]);
  }
}
