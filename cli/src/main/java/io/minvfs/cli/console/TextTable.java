package io.minvfs.cli.console;

import io.minvfs.text.Printable;
import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;

/**
 * Text in aligned columns. A column whose heading starts with {@code >} is aligned to the right.
 * Whole numbers are grouped by thousands, and every cell is escaped for a terminal.
 */
public final class TextTable {
  private final List<String[]> lines = new ArrayList<>();
  private final boolean[] toRight;
  private final int[] widths;

  public TextTable(String... headings) {
    toRight = new boolean[headings.length];
    widths = new int[headings.length];
    Object[] cells = new Object[headings.length];
    for (int column = 0; column < headings.length; column++) {
      toRight[column] = headings[column].startsWith(">");
      cells[column] = headings[column].substring(toRight[column] ? 1 : 0);
    }
    row(cells);
  }

  /** Returns {@code 1,234,567}. */
  public static String count(long value) {
    return String.format(Locale.ROOT, "%,d", value);
  }

  /** Returns {@code 1 file} or {@code 2,000 files}. */
  public static String count(long value, String one, String several) {
    return count(value) + " " + (value == 1 ? one : several);
  }

  /** Returns {@code 1,234.50} for two decimals. */
  public static String decimal(double value, int decimals) {
    return String.format(Locale.ROOT, "%,." + decimals + "f", value);
  }

  /** Adds a line, which may have fewer cells than there are columns. */
  public void row(Object... cells) {
    String[] line = new String[cells.length];
    for (int column = 0; column < cells.length; column++) {
      line[column] = text(cells[column]);
      widths[column] = Math.max(widths[column], line[column].length());
    }
    lines.add(line);
  }

  public void print(PrintWriter out) {
    print(out, "");
  }

  public void print(PrintWriter out, String indent) {
    for (String[] line : lines) {
      StringBuilder text = new StringBuilder(indent);
      for (int column = 0; column < line.length; column++) {
        String padding = " ".repeat(widths[column] - line[column].length());
        text.append(toRight[column] ? padding + line[column] : line[column] + padding).append("  ");
      }
      out.println(text.toString().stripTrailing());
    }
  }

  private static String text(Object cell) {
    if (cell instanceof Long || cell instanceof Integer) {
      return count(((Number) cell).longValue());
    }
    return cell instanceof Enum<?> value ? Json.name(value) : Printable.escape(cell.toString());
  }
}
