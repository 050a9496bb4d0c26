package io.minvfs.eval.chart;

/** A picture of some figures, and the figures themselves. */
public interface Chart {
  /** The width for a page or a file, in pixels. */
  int WIDE = 720;

  /** The width for a phone. A wide chart shrunk to this would have text too small to read. */
  int NARROW = 356;

  /** Returns one {@code svg} element, fit for a file of its own or for a place in an HTML page. */
  String svg(int width);

  default String svg() {
    return svg(WIDE);
  }

  /** Returns exactly the values that are drawn. */
  CsvTable table();
}
