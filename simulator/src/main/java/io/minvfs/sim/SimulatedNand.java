package io.minvfs.sim;

import io.minvfs.hal.ChipLostException;
import io.minvfs.hal.Ecc;
import io.minvfs.hal.Nand;
import io.minvfs.hal.NandGeometry;
import java.io.IOException;
import java.util.Arrays;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * A NAND that enforces every rule of {@link Nand} and suffers the faults that {@link Faults} sets.
 * Damage is a state of the page, applied as it is read, so the stored bytes are always the ones
 * that were programmed.
 */
final class SimulatedNand implements Nand {
  private static final int NO_PAGE = -1;
  private static final Tear[] TEARS = Tear.values();

  private final NandGeometry geometry;
  private final NandArray array;
  private final Wiring wiring;
  private final int blockShift;
  private final int indexMask;
  private final byte[] copiedData;
  private final byte[] copiedTag = new byte[TAG_BYTES];

  /** What the chip's page register holds, if the last call was a good read. */
  private int lastRead = NO_PAGE;

  private PageState lastReadState = PageState.ERASED;

  @Nullable Loss loss;
  @Nullable Tear tear;
  long programsToFailure = Wiring.NEVER;
  long erasesToFailure = Wiring.NEVER;
  int endurance = Integer.MAX_VALUE;

  SimulatedNand(NandGeometry geometry, NandArray array, Wiring wiring) {
    this.geometry = geometry;
    this.array = array;
    this.wiring = wiring;
    blockShift = Integer.numberOfTrailingZeros(geometry.pagesPerBlock());
    indexMask = geometry.pagesPerBlock() - 1;
    copiedData = new byte[geometry.pageSize()];
  }

  @Override
  public NandGeometry geometry() {
    return geometry;
  }

  @Override
  public Ecc read(int page, byte[] data, int offset, byte[] tag) throws IOException {
    Objects.checkFromIndexSize(offset, geometry.pageSize(), data.length);
    Ecc ecc = readTag(page, tag);
    if (loss != null && loss != Loss.LOCKED) {
      Arrays.fill(data, offset, offset + geometry.pageSize(), loss.answer());
    } else {
      fetchData(page, lastReadState, data, offset);
    }
    return ecc;
  }

  @Override
  public Ecc readPart(int page, int column, byte[] into, int offset, int length)
      throws IOException {
    Objects.checkFromIndexSize(column, length, geometry.pageSize());
    Objects.checkFromIndexSize(offset, length, into.length);
    Ecc ecc = read(page, copiedData, 0, copiedTag);
    System.arraycopy(copiedData, column, into, offset, length);
    lastRead = NO_PAGE;
    return ecc;
  }

  @Override
  public Ecc readTag(int page, byte[] tag) throws IOException {
    lastRead = NO_PAGE;
    checkPage(page);
    wiring.beginRead();
    if (loss != null && loss != Loss.LOCKED) {
      Arrays.fill(tag, 0, TAG_BYTES, loss.answer());
      return loss == Loss.ZEROS ? Ecc.CLEAN : Ecc.UNCORRECTABLE;
    }
    Block block = array.block(page >> blockShift);
    PageState state =
        block.is(Block.FACTORY_BAD) ? PageState.UNREADABLE : block.state(page & indexMask);
    if (state.afterRead() != state) {
      block.setState(page & indexMask, state.afterRead());
      array.save(page >> blockShift, block);
    }
    fetchTag(page, state, tag);
    lastReadState = state;
    lastRead = state.ecc() == Ecc.UNCORRECTABLE ? NO_PAGE : page;
    return state.ecc();
  }

  private void fetchData(int page, PageState state, byte[] data, int offset) throws IOException {
    if (state.readsErased()) {
      Arrays.fill(data, offset, offset + geometry.pageSize(), (byte) 0xFF);
      return;
    }
    array.readData(page, data, offset);
    if (state.readsWrong()) {
      for (int at = page % 61; at < geometry.pageSize(); at += 61) {
        data[offset + at] ^= (byte) (1 << (at & 7));
      }
    }
  }

  private void fetchTag(int page, PageState state, byte[] tag) throws IOException {
    if (state.readsErased() || state == PageState.TAG_CLEARED) {
      Arrays.fill(tag, 0, TAG_BYTES, (byte) (state.readsErased() ? 0xFF : 0));
      return;
    }
    array.readTag(page, tag);
    // Only every other damaged page has a damaged tag: a plausible tag must not be trusted either.
    if (state.readsWrong() && (page & 1) == 0) {
      tag[(page >> 1) % TAG_BYTES] ^= 0x10;
    }
  }

  @Override
  public boolean program(int page, byte[] data, int offset, byte[] tag) throws IOException {
    Objects.checkFromIndexSize(offset, geometry.pageSize(), data.length);
    Objects.checkFromIndexSize(0, TAG_BYTES, tag.length);
    lastRead = NO_PAGE;
    checkPage(page);
    boolean busFails = wiring.beginCall();
    if (loss != null) {
      return pretend(busFails);
    }
    Block block = array.block(page >> blockShift);
    checkProgrammable(page, block);
    array.write(page, data, offset, tag);
    boolean finished = finishes(busFails);
    if (finished && programsToFailure != Wiring.NEVER && programsToFailure-- == 0) {
      programsToFailure = Wiring.NEVER;
      block.set(Block.WORN_OUT);
    }
    boolean worked = finished && !block.is(Block.WORN_OUT);
    block.setState(page & indexMask, worked ? PageState.GOOD : PageState.of(chooseTear()));
    array.save(page >> blockShift, block);
    if (busFails || !finished) {
      throw wiring.failure();
    }
    return worked;
  }

  private void checkProgrammable(int page, Block block) {
    int index = page & indexMask;
    String fault;
    if (block.is(Block.FACTORY_BAD)) {
      fault = "the block is factory bad";
    } else if (block.is(Block.NEEDS_ERASE)) {
      fault = "the block's last erase did not finish";
    } else if (index >= block.nextPage()) {
      return;
    } else if (block.state(index) == PageState.ERASED) {
      fault = "out of order, after page " + (block.nextPage() - 1);
    } else {
      fault = "a second program without an erase";
    }
    throw wiring.violation(
        "program of page " + index + " of block " + (page >> blockShift) + ": " + fault);
  }

  @Override
  public boolean copyLastRead(int page) throws IOException {
    if (loss == null && wiring.isPowered()) {
      if (lastRead == NO_PAGE) {
        throw wiring.violation("copy to page " + page + ": the last call was not a good read");
      }
      fetchData(lastRead, lastReadState, copiedData, 0);
      fetchTag(lastRead, lastReadState, copiedTag);
    }
    return program(page, copiedData, 0, copiedTag);
  }

  @Override
  public boolean erase(int number) throws IOException {
    lastRead = NO_PAGE;
    checkBlock(number);
    boolean busFails = wiring.beginCall();
    if (loss != null) {
      return pretend(busFails);
    }
    Block block = array.block(number);
    if (block.is(Block.FACTORY_BAD)) {
      throw wiring.violation("erase of block " + number + ": the block is factory bad");
    }
    boolean finished = finishes(busFails);
    if (finished && erasesToFailure != Wiring.NEVER && erasesToFailure-- == 0) {
      erasesToFailure = Wiring.NEVER;
      block.set(Block.WORN_OUT);
    }
    if (block.erases() >= lifeOf(number)) {
      block.set(Block.WORN_OUT);
    }
    block.setErases(block.erases() + 1);
    boolean worked = finished && !block.is(Block.WORN_OUT);
    if (worked) {
      block.erase();
    } else {
      tearErase(block);
    }
    array.save(number, block);
    if (busFails || !finished) {
      throw wiring.failure();
    }
    return worked;
  }

  /** Blocks do not all die at once: each outlasts the endurance by up to a quarter. */
  private long lifeOf(int block) {
    return endurance + (long) (endurance / 4) * ((block * 0x9E3779B9) >>> 24) / 255;
  }

  private void tearErase(Block block) {
    PageState torn = PageState.of(chooseTear());
    for (int index = 0; index < geometry.pagesPerBlock(); index++) {
      // A half-erased page cannot read better than it did before.
      PageState before = block.state(index);
      if (torn != PageState.TWO_READS_LEFT || !(before.readsErased() || before.readsWrong())) {
        block.setState(index, torn);
      }
    }
    block.set(Block.NEEDS_ERASE);
  }

  @Override
  public boolean isFactoryBad(int block) throws IOException {
    lastRead = NO_PAGE;
    checkBlock(block);
    wiring.beginRead();
    if (loss != null && loss != Loss.LOCKED) {
      return loss == Loss.ZEROS;
    }
    return array.block(block).is(Block.FACTORY_BAD);
  }

  @Override
  public void confirm() throws IOException {
    lastRead = NO_PAGE;
    wiring.beginRead();
    if (loss != null) {
      throw new ChipLostException("the simulated NAND lost its power; restore it and mount again");
    }
  }

  @Override
  public boolean clearTag(int page) throws IOException {
    lastRead = NO_PAGE;
    checkPage(page);
    boolean busFails = wiring.beginCall();
    if (loss != null) {
      return pretend(busFails);
    }
    Block block = array.block(page >> blockShift);
    PageState state = block.state(page & indexMask);
    if (!geometry.smallPage()) {
      throw wiring.violation(
          "clearing the tag of page " + page + ": large pages allow one program");
    }
    if (state == PageState.ERASED
        || state == PageState.TAG_CLEARED
        || block.is(Block.NEEDS_ERASE)) {
      throw wiring.violation("clearing the tag of page " + page + ": it has no tag to clear");
    }
    boolean finished = finishes(busFails);
    boolean worked = finished && !block.is(Block.WORN_OUT);
    block.setState(page & indexMask, worked ? PageState.TAG_CLEARED : PageState.UNREADABLE);
    array.save(page >> blockShift, block);
    if (busFails || !finished) {
      throw wiring.failure();
    }
    return worked;
  }

  /** Takes the step of a program or erase. After a bus error the chip may finish it or not. */
  private boolean finishes(boolean busFails) {
    return wiring.takeSteps(1) == 1 && (!busFails || wiring.random(2) == 0);
  }

  /** Returns what a lost chip's status seems to say about a program or erase. */
  private boolean pretend(boolean busFails) throws IOException {
    if (!finishes(busFails) || busFails) {
      throw wiring.failure();
    }
    return loss == Loss.ZEROS;
  }

  private Tear chooseTear() {
    return tear != null ? tear : TEARS[wiring.random(TEARS.length)];
  }

  void powerOn() {
    loss = null;
    lastRead = NO_PAGE;
  }

  private void checkPage(int page) {
    if (page < 0 || page >= geometry.pages()) {
      throw wiring.violation("page " + page + " is outside the NAND's " + geometry.pages());
    }
  }

  private void checkBlock(int block) {
    if (block < 0 || block >= geometry.blocks()) {
      throw wiring.violation("block " + block + " is outside the NAND's " + geometry.blocks());
    }
  }
}
