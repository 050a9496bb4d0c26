package io.minvfs.eval.validate;

import io.minvfs.Layout;
import io.minvfs.hal.NandGeometry;
import io.minvfs.model.NvramBreakdown;
import java.util.OptionalInt;

/** A sample's predicted metadata beside what was measured, and the rule for when they agree. */
public record Row(
    Layout layout, NandGeometry chip, Sample sample, Footprint predicted, Footprint found) {

  /** How far the {@code compact} model may be from the measurement. */
  public static final double COMPACT_TOLERANCE = 0.02;

  /** The overflow also counts the gaps between records and the write buffer's loans. */
  public static final double OVERFLOW_TOLERANCE = 0.03;

  /** A byte of overflow is stored twice with as much garbage, and with its checksums and table. */
  private static final int NAND_PER_BYTE = 5;

  public NvramBreakdown model() {
    return predicted.metadata();
  }

  public NvramBreakdown measured() {
    return found.metadata();
  }

  /** Returns whether either side has metadata on the NAND. */
  public boolean overflows() {
    return predicted.overflowBytes() > 0 || found.overflowBytes() > 0;
  }

  /** Returns the size of each file, or for a mix their mean size. */
  public long fileSize() {
    return sample.bytes() / Math.max(1, files());
  }

  public long files() {
    return sample.files();
  }

  /** Returns the paper's R for the {@code paper} layout, and everything for {@code compact}. */
  public long modelBytes() {
    return layout == Layout.PAPER ? model().paperTerms() : model().total();
  }

  /** Returns all the metadata, wherever it lies, but for the write buffer's loans. */
  public long measuredBytes() {
    return measured().total();
  }

  /** Returns the measured bytes of the structures that {@link #modelBytes} leaves out. */
  public long extraBytes() {
    return layout == Layout.PAPER ? measured().extra() : 0;
  }

  /** Returns the bytes by which the volume is over the model. */
  public long difference() {
    return measuredBytes() - extraBytes() - modelBytes();
  }

  /** Returns what the paper prints for this row, if it is a cell of Table 2 on the paper's chip. */
  public OptionalInt publishedKib() {
    boolean cell = sample.directories() == 0 && sample.groups().size() == 1;
    return layout == Layout.PAPER && cell && chip.equals(Table2.chip())
        ? Table2.publishedKib(fileSize(), files())
        : OptionalInt.empty();
  }

  /**
   * Returns whether the model is right. For {@code paper}, each structure must match to the byte,
   * and the total must round to the published figure. For {@code compact}, the total must be within
   * the tolerance, and so must the inodes alone, which the fixed structures would otherwise hide.
   * The overflow may be off by its own tolerance of that total, and the NAND that it takes by as
   * much as that error costs.
   */
  public boolean agrees() {
    if (layout == Layout.PAPER) {
      long kib = Table2.toKib(measured().paperTerms());
      return model().equals(measured()) && publishedKib().stream().allMatch(paper -> paper == kib);
    }
    return isNear(model().total(), measured().total())
        && isNear(model().inodes(), measured().inodes())
        && overflowAgrees();
  }

  private boolean overflowAgrees() {
    double allowed = OVERFLOW_TOLERANCE * measuredBytes();
    return Math.abs(predicted.overflowBytes() - found.overflowBytes()) <= allowed
        && Math.abs(predicted.overflowNandBytes() - found.overflowNandBytes())
            <= NAND_PER_BYTE * allowed;
  }

  private static boolean isNear(long predicted, long measured) {
    return Math.abs(predicted - measured) <= COMPACT_TOLERANCE * measured;
  }
}
