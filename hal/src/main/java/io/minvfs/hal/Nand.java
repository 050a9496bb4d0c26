package io.minvfs.hal;

import java.io.IOException;

/**
 * Raw NAND flash with on-chip error correction. Pages are numbered from 0 across the chip. Beside
 * its data, each page has a tag of {@link #TAG_BYTES} spare bytes that the correction also covers.
 *
 * <p>A worn block is an expected outcome and is reported by a return value. An {@link IOException}
 * means that the bus or the whole chip failed, says nothing about any block, and leaves a program
 * or erase in the same doubt as a power cut does.
 *
 * <p>One thread calls at a time. A thread's interrupt neither fails a call nor closes the device.
 */
public interface Nand {
  /** The size of a page's tag. */
  int TAG_BYTES = 16;

  /** Returns the chip's shape, without touching the chip. */
  NandGeometry geometry();

  /**
   * Reads one whole page and its tag. An erased page reads as all ones.
   *
   * <p>The bytes are delivered even if the result is {@link Ecc#UNCORRECTABLE}. Makers disagree on
   * what a status means, so a checksum that holds outranks it.
   *
   * <p>A page whose program or erase was interrupted may read as garbage, as erased, or well now
   * and badly later. A good read therefore does not prove that the operation finished.
   */
  Ecc read(int page, byte[] data, int offset, byte[] tag) throws IOException;

  /**
   * Reads {@code length} data bytes of a page from {@code column} on, leaving the rest off the bus.
   * The result covers the whole page, and the bytes are delivered as by {@link #read}. It is no
   * source for {@link #copyLastRead}.
   */
  default Ecc readPart(int page, int column, byte[] into, int offset, int length)
      throws IOException {
    byte[] whole = new byte[geometry().pageSize()];
    Ecc ecc = read(page, whole, 0, new byte[TAG_BYTES]);
    System.arraycopy(whole, column, into, offset, length);
    return ecc;
  }

  /** Reads a page's tag alone, leaving the data off the bus. The result covers the whole page. */
  Ecc readTag(int page, byte[] tag) throws IOException;

  /**
   * Programs one whole page and its tag. The block's last erase must have finished, and a block's
   * pages are programmed once each, in rising order; skipping pages is allowed. An interrupted or
   * failed program counts as that page's one program, even if the page still looks erased.
   *
   * @return false if the chip reports failure: the block is worn out, its earlier pages are still
   *     readable, and this page is undefined
   */
  boolean program(int page, byte[] data, int offset, byte[] tag) throws IOException;

  /**
   * Programs {@code page} with the corrected data and tag that the chip still holds from the last
   * read, so that they need not cross the bus. Any page may follow any: where a part cannot copy
   * between the two, its driver takes the bytes over the bus. The previous call on this chip must
   * have been a {@link #read} or {@link #readTag} that was not {@link Ecc#UNCORRECTABLE}. The rules
   * and the result are those of {@link #program}.
   */
  boolean copyLastRead(int page) throws IOException;

  /**
   * Erases a block. After an interrupted erase the block may look erased but must be erased again
   * before any program. A factory bad block must never be erased: that destroys its marker.
   *
   * @return false if the chip reports failure: the block is worn out
   */
  boolean erase(int block) throws IOException;

  /** Reads a block's factory marker. A marked block must never be programmed or erased. */
  boolean isFactoryBad(int block) throws IOException;

  /**
   * Proves that the chip is present and has kept its power since it was opened. An absent chip
   * answers all zeros, which looks like success, so call this before trusting earlier results: a
   * program that "worked" as much as a read that "failed".
   *
   * @throws ChipLostException if it is not
   */
  void confirm() throws IOException;

  /**
   * Programs the tag of an already programmed page to all zeros, once. Only chips with {@link
   * NandGeometry#smallPage()} allow this second program, in any page order. MiNVFS never uses it;
   * YAFFS1 marks deleted pages this way.
   *
   * @return false if the chip reports failure
   */
  default boolean clearTag(int page) throws IOException {
    throw new UnsupportedOperationException("this NAND allows one program a page");
  }
}
