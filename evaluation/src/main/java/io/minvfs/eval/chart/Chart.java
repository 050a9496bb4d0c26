package io.minvfs.eval.chart;

/** A picture of some figures, and the figures themselves. */
public interface Chart {
  /** Returns one {@code svg} element, fit for a file of its own or for a place in an HTML page. */
  String svg();

  /** Returns exactly the values that are drawn. */
  CsvTable table();
}
