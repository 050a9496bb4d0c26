package io.minvfs.eval.validate;

import io.minvfs.Layout;
import io.minvfs.board.Board;
import io.minvfs.hal.Nand;
import io.minvfs.hal.Nvram;
import io.minvfs.model.SpaceModel;
import io.minvfs.text.Sizes;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The outcome of running samples on a pair of chips. The prediction comes from {@link SpaceModel}
 * and the measurement from {@link Experiment}, which knows nothing of the model.
 *
 * @param skipped the samples that are too large for the chips
 */
public record Validation(List<Row> rows, List<Skipped> skipped) {
  /** The built-in board on which every cell of Table 2 fits. */
  public static final String PAPER_BOARD = "paper";

  /** The built-in board on which {@link Sample#overflowing} do overflow. */
  public static final String SMALL_BOARD = "sim-small";

  /** A sample that was not run, and what it lacks. */
  public record Skipped(Layout layout, Sample sample, String reason) {}

  /**
   * Runs each sample in each layout, on a newly formatted volume. All that the chips held is lost.
   *
   * @param progress hears of each sample once it is run or skipped in one layout
   */
  public static Validation run(
      Nvram nvram, Nand nand, List<Layout> layouts, List<Sample> samples, Consumer<Sample> progress)
      throws IOException {
    List<Row> rows = new ArrayList<>();
    List<Skipped> skipped = new ArrayList<>();
    for (Layout layout : layouts) {
      for (Sample sample : samples) {
        SpaceModel model = sample.model(layout, nand.geometry());
        String shortage = shortage(model, nvram, nand);
        if (shortage == null) {
          Experiment.store(nvram, nand, layout, sample);
          Footprint predicted = sample.predict(layout, nand.geometry(), nvram.size());
          rows.add(
              new Row(layout, nand.geometry(), sample, predicted, Experiment.measure(nvram, nand)));
        } else {
          skipped.add(new Skipped(layout, sample, shortage));
        }
        progress.accept(sample);
      }
    }
    return new Validation(List.copyOf(rows), List.copyOf(skipped));
  }

  /** Runs compact samples on the {@link #SMALL_BOARD}. */
  public static Validation inOverflow(List<Sample> samples, Consumer<Sample> progress)
      throws IOException {
    try (Board board = Board.openScratch(SMALL_BOARD)) {
      return run(board.nvram(), board.nand(), List.of(Layout.COMPACT), samples, progress);
    }
  }

  /** Returns the rows and the skipped samples of both. */
  public Validation and(Validation other) {
    return new Validation(
        Stream.concat(rows.stream(), other.rows.stream()).toList(),
        Stream.concat(skipped.stream(), other.skipped.stream()).toList());
  }

  /** Returns the rows in which the model is wrong. */
  public List<Row> disagreements() {
    return rows.stream().filter(row -> !row.agrees()).toList();
  }

  private static @Nullable String shortage(SpaceModel model, Nvram nvram, Nand nand) {
    if (model.nandBytes() > SpaceModel.capacity(nand.geometry())) {
      return "needs " + Sizes.format(model.nandBytes()) + " of NAND";
    }
    if (!model.isServedBy(nvram.size())) {
      return "needs " + Sizes.format(model.smallestNvram()) + " of NVRAM";
    }
    if (!model.fitsNandBeside(nvram.size())) {
      long bytes = model.nandBytes() + model.overflowNandBytes(nvram.size());
      return "needs " + Sizes.format(bytes) + " of NAND with its overflow";
    }
    return null;
  }
}
