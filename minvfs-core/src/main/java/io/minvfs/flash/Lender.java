package io.minvfs.flash;

import io.minvfs.error.Errno;
import io.minvfs.error.VolumeException;
import io.minvfs.hal.Ecc;
import io.minvfs.journal.Field;
import java.io.IOException;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The NAND as the overflow sees it. It is called inside a checkpoint, while a transaction is open
 * that may never commit. So it goes by the committed state, and opens no transaction: what it
 * learns about wear waits in RAM for {@link Flash#noteLoans}.
 *
 * <p>This is where the layers form a circle: the flash layer commits to the journal, whose
 * checkpoint runs the pager, which comes here. One rule keeps that from recurring: nothing in this
 * class writes to the journal, and the journal's reads never borrow a block.
 */
public final class Lender {
  /** Marks the overflow's pages. No file has inode 0. */
  private static final PageOwner OVERFLOW = new PageOwner(0, 1);

  private final Supplier<Flash> source;

  /** Blocks that were erased, once for each erase, and that the block-info does not know of yet. */
  final List<Integer> erased = new ArrayList<>();

  /** Blocks that failed, and that the block-info does not know of yet. */
  final Set<Integer> failed = new LinkedHashSet<>();

  private boolean repairing;
  private @Nullable BitSet salvagedPages;

  /** The flash layer lies on the journal, which lies on the overflow, so it is made later. */
  public Lender(Supplier<Flash> source) {
    this.source = source;
  }

  public int pageSize() {
    return source.get().geometry().pageSize();
  }

  /** For a format or a repair: the superblock may be anything, and no open block will be used. */
  public void ignoreSuperblock() {
    repairing = true;
  }

  /** For a repair: the pages that files keep, until the block-info says so. Null after that. */
  public void setSalvagedPages(@Nullable BitSet pages) {
    salvagedPages = pages;
  }

  /** Takes over what another lender has yet to note. */
  public void adopt(Lender other) {
    erased.addAll(other.erased);
    failed.addAll(other.failed);
  }

  /** Erases an empty block and returns it. The search starts after the given one. */
  public int borrow(int after, Borrower borrower) throws IOException {
    Flash flash = source.get();
    int witness = witnessPage(flash.superblock) / flash.geometry().pagesPerBlock();
    if (!repairing) {
      flash.wake();
    }
    while (true) {
      BlockTest eligible =
          b ->
              b != witness
                  && !failed.contains(b)
                  && !flash.isOpen(b, !repairing)
                  && !borrower.holds(b);
      int block = flash.leveller.chooseForOverflow(after + 1, eligible);
      if (block < 0 && repairing) {
        block = findWithoutBlockInfo(flash, eligible);
      }
      if (block < 0) {
        throw new VolumeException(
            Errno.EROFS,
            "no NAND block is left for the metadata, so the volume is read-only; copy the data off and replace the chip");
      }
      erased.add(block);
      if (flash.port.erase(block)) {
        return block;
      }
      flash.chip.confirm();
      failed.add(block);
    }
  }

  /** Programs a page, and has the chip copy it. Returns false if either block failed. */
  public boolean programTwice(int page, int twin, byte[] data) throws IOException {
    Flash flash = source.get();
    if (!repairing) {
      flash.wake();
    }
    byte[] tag = flash.pages().tagFor(OVERFLOW, data);
    if (!flash.chip.program(page, data, 0, tag)) {
      return fail(page);
    }
    boolean copies = OVERFLOW.equals(flash.pages().ownerOf(page));
    return (copies ? flash.chip.copyLastRead(twin) : flash.chip.program(twin, data, 0, tag))
        || fail(twin);
  }

  public Ecc readPart(int page, int column, byte[] into) throws IOException {
    return source.get().pages().readPart(page, column, into);
  }

  public void confirm() throws IOException {
    source.get().chip.confirm();
  }

  /**
   * Tells an absent or foreign chip from damage, after both copies of something were unreadable.
   */
  public void requireOwn(int page, int twin) throws IOException {
    confirm();
    Pages pages = source.get().pages();
    if (pages.authorOf(page) == Pages.Author.ANOTHER_OR_NONE
        && pages.authorOf(twin) == Pages.Author.ANOTHER_OR_NONE) {
      throw Identity.foreign();
    }
  }

  /** A block is erased on the word of this, so only a repair takes it unproved. */
  private int witnessPage(Superblock superblock) throws IOException {
    Field field = Superblock.WITNESS;
    return (int) (repairing ? superblock.unproved(field) : superblock.committed(field)) - 1;
  }

  /** A repair needs blocks to write the block-info to, and that may be the very thing it lost. */
  private int findWithoutBlockInfo(Flash flash, BlockTest eligible) throws IOException {
    for (int block = 0; block < flash.geometry().blocks(); block++) {
      Block known = flash.blocks().committed(block);
      if (eligible.test(block)
          && (known != null ? known.isGood() : !flash.chip.isFactoryBad(block))
          && holdsNoFileData(flash, block)) {
        return block;
      }
    }
    return -1;
  }

  private boolean holdsNoFileData(Flash flash, int block) throws IOException {
    int first = block * flash.geometry().pagesPerBlock();
    int end = first + flash.geometry().pagesPerBlock();
    if (salvagedPages != null) {
      return salvagedPages.get(first, end).isEmpty();
    }
    for (int page = first; page < end; page++) {
      if (flash.pages().authorOf(page) != Pages.Author.ANOTHER_OR_NONE) {
        // No block mixes metadata and file data, so its first written page speaks for all.
        return OVERFLOW.equals(flash.pages().ownerOf(page));
      }
    }
    return true;
  }

  private boolean fail(int page) throws IOException {
    confirm();
    failed.add(page / source.get().geometry().pagesPerBlock());
    return false;
  }
}
