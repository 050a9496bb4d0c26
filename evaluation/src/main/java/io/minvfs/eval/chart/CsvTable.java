package io.minvfs.eval.chart;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.math.BigDecimal;
import java.math.MathContext;
import java.math.RoundingMode;
import java.util.ArrayList;
import java.util.List;
import org.apache.commons.csv.CSVFormat;
import org.apache.commons.csv.CSVPrinter;

/** Rows under a header, written as CSV that reads the same in every locale. */
public final class CsvTable {
  private static final CSVFormat FORMAT =
      CSVFormat.DEFAULT.builder().setRecordSeparator('\n').get();

  private final List<List<String>> rows = new ArrayList<>();

  public CsvTable(String... header) {
    rows.add(List.of(header));
  }

  /** Adds a row. Cells left off its end are empty. */
  public CsvTable add(Object... cells) {
    List<String> row = new ArrayList<>();
    for (int i = 0; i < rows.get(0).size(); i++) {
      row.add(i < cells.length ? text(cells[i]) : "");
    }
    rows.add(row);
    return this;
  }

  public String csv() {
    StringBuilder csv = new StringBuilder();
    try (CSVPrinter printer = new CSVPrinter(csv, FORMAT)) {
      printer.printRecords(rows);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return csv.toString();
  }

  private static String text(Object cell) {
    if (cell instanceof Double number) {
      BigDecimal exact = BigDecimal.valueOf(number);
      BigDecimal rounded =
          Math.abs(number) < 1
              ? exact.round(new MathContext(4))
              : exact.setScale(4, RoundingMode.HALF_UP);
      return rounded.stripTrailingZeros().toPlainString();
    }
    String text = cell.toString();
    boolean looksLikeFormula =
        !(cell instanceof Number) && !text.isEmpty() && "=+-@\t\r".indexOf(text.charAt(0)) >= 0;
    return looksLikeFormula ? "'" + text : text;
  }
}
