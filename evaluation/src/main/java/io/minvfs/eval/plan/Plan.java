package io.minvfs.eval.plan;

import io.minvfs.Layout;
import io.minvfs.eval.validate.Row;
import io.minvfs.hal.NandGeometry;
import io.minvfs.hal.chip.Catalogue;
import io.minvfs.hal.chip.NandPart;
import io.minvfs.hal.chip.NvramPart;
import io.minvfs.model.NvramBreakdown;
import io.minvfs.model.SpaceModel;
import io.minvfs.text.Sizes;
import java.util.List;

/**
 * What a set of files needs in one layout. Every figure comes from {@link SpaceModel}.
 *
 * @param chip the NAND that was asked about or, if the files exceed it, the smallest that is enough
 * @param fitsNand whether the files fit the NAND that was asked about
 * @param nandBytes what the files take, in whole pages
 * @param nvramSize the NVRAM that was asked about or, if the files exceed it, the smallest enough
 * @param fitsNvram whether the files fit the NVRAM that was asked about
 * @param use of that NVRAM, with each file written in one piece
 * @param worstCase the same, with each file as fragmented as it can be
 * @param parts the catalogue's NVRAM parts that hold the files, smallest first
 * @param worstCaseParts those that hold the worst case too
 */
public record Plan(
    Layout layout,
    NandGeometry chip,
    boolean fitsNand,
    long nandBytes,
    long nvramSize,
    boolean fitsNvram,
    NvramBreakdown use,
    NvramBreakdown worstCase,
    long smallestNvram,
    List<NvramPart> parts,
    List<NvramPart> worstCaseParts) {

  /** Plans files for a NAND and an NVRAM. */
  public static Plan of(FileSet files, Layout layout, NandGeometry nand, long nvramSize) {
    SpaceModel asked = files.model(layout, nand);
    boolean fitsNand = asked.nandBytes() <= SpaceModel.capacity(nand);
    NandGeometry chip = fitsNand ? nand : resize(nand, asked.nandBytes());
    SpaceModel model = fitsNand ? asked : files.model(layout, chip);
    long smallest = model.smallestNvram();
    boolean fitsNvram = holds(model, nvramSize);
    long size = fitsNvram ? nvramSize : smallest;
    List<NvramPart> parts =
        Catalogue.nvramParts().stream().filter(part -> holds(model, part.size())).toList();
    return new Plan(
        layout,
        chip,
        fitsNand,
        model.nandBytes(),
        size,
        fitsNvram,
        model.on(size),
        model.worstCaseOn(size),
        smallest,
        parts,
        parts.stream().filter(p -> model.worstCaseOn(p.size()).total() <= p.size()).toList());
  }

  /** Returns a chip with the same pages and blocks, on which files may use {@code bytes}. */
  public static NandGeometry resize(NandGeometry nand, long bytes) {
    try {
      return SpaceModel.chipFor(nand.pageSize(), nand.pagesPerBlock(), bytes);
    } catch (IllegalArgumentException | ArithmeticException e) {
      throw new IllegalArgumentException(
          "no volume holds "
              + Sizes.format(bytes)
              + ": with these pages a NAND is at most "
              + Sizes.format((long) nand.pageSize() << 30)
              + ", spare blocks included; plan for less",
          e);
    }
  }

  /** Returns the catalogue's NAND parts that hold the files. */
  public static List<NandPart> nandParts(FileSet files) {
    return Catalogue.nandParts().stream()
        .filter(
            part ->
                files.model(Layout.COMPACT, part.geometry()).nandBytes()
                    <= SpaceModel.capacity(part.geometry()))
        .toList();
  }

  /** Returns the headline figure: the paper's R for its layout, and everything for compact. */
  public long nvramBytes() {
    return headline(use);
  }

  /** Returns what {@link #nvramBytes} leaves out. */
  public long extraBytes() {
    return use.total() - nvramBytes();
  }

  /** Returns the part of any breakdown that corresponds to {@link #nvramBytes}. */
  public long headline(NvramBreakdown breakdown) {
    return layout == Layout.PAPER ? breakdown.paperTerms() : breakdown.total();
  }

  /** Returns whether a measurement is as promised: exact for paper, within 2% for compact. */
  public boolean agreesWith(NvramBreakdown measured) {
    long allowed = layout == Layout.PAPER ? 0 : (long) (Row.COMPACT_TOLERANCE * measured.total());
    return Math.abs(measured.total() - use.total()) <= allowed;
  }

  private static boolean holds(SpaceModel model, long nvramSize) {
    return nvramSize >= model.smallestNvram() && model.on(nvramSize).total() <= nvramSize;
  }
}
