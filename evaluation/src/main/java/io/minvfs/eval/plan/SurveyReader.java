package io.minvfs.eval.plan;

import io.minvfs.eval.plan.FileSet.Kind;
import io.minvfs.eval.plan.Sheet.Headed;
import io.minvfs.eval.plan.Sheet.Row;
import io.minvfs.eval.survey.Measure;
import io.minvfs.eval.survey.Survey.Count;
import io.minvfs.text.Printable;
import io.minvfs.volume.Volume;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.stream.Stream;

/**
 * Turns a survey's CSV back into files. A bin tells only how many values it has and their sum, so
 * they are spread evenly around their mean. Rows may be edited, added, removed or sorted.
 */
final class SurveyReader {
  private static final int VALUES_PER_BIN = 64;

  private final Sheet sheet;
  private final Row header;
  private final FileSet files = new FileSet();
  private final List<Entries> entries = new ArrayList<>();
  private final NavigableMap<Long, Long> names = new TreeMap<>();
  private final List<Long> linesWithStaleSums = new ArrayList<>();
  private long statedFiles = -1;

  /** Entries that are still without names, and the line that they came from. */
  private record Entries(long line, Kind kind, long count, long size) {}

  private SurveyReader(Headed headed) {
    sheet = headed.rest();
    header = headed.header();
  }

  static FileSet read(Path csv, int nameBytes) throws IOException {
    try (Sheet sheet = Sheet.open(csv)) {
      Headed headed =
          sheet
              .findHeader(SurveyReader::isHeader, row -> false)
              .orElseThrow(
                  () ->
                      sheet.failure(
                          "has no header with the columns histogram, row, from, to and count;"
                              + " make it with minvfs survey DIR --csv FILE"));
      return new SurveyReader(headed).readRows(nameBytes);
    }
  }

  static boolean isHeader(Row row) {
    return Stream.of("histogram", "row", "from", "to", "count")
        .allMatch(column -> row.find(column::equals) >= 0);
  }

  private FileSet readRows(int nameBytes) throws IOException {
    for (Row row = sheet.next(); row != null; row = sheet.next()) {
      try {
        readRow(row);
      } catch (IllegalArgumentException e) {
        throw sheet.failure(row.line(), e.getMessage());
      }
    }
    if (entries.isEmpty()) {
      throw sheet.failure("describes no files; make it with minvfs survey DIR --csv FILE");
    }
    if (names.isEmpty()) {
      names.put((long) nameBytes, 1L);
    }
    addWithNames();
    files.note("An estimate: a survey gives sizes and name lengths only by bin.");
    if (!linesWithStaleSums.isEmpty()) {
      files.note(
          "The sum does not go with the count on "
              + linesWithStaleSums.size()
              + " of the lines, first on line "
              + linesWithStaleSums.get(0)
              + "; the middle of the bin was used there.");
    }
    if (statedFiles >= 0 && statedFiles != files.count(Kind.FILE)) {
      files.note("The totals say " + statedFiles + " files, but the file_size bins were followed.");
    }
    return files;
  }

  private void readRow(Row row) {
    String histogram = row.key(column("histogram"));
    String what = row.key(column("row"));
    if (histogram.equals("totals")) {
      readTotal(row, what);
      return;
    }
    Measure measure =
        Arrays.stream(Measure.values())
            .filter(known -> known.key().equals(histogram))
            .findFirst()
            .orElseThrow(() -> unknown(row, "histogram", "file_size"));
    if (what.equals("all") || what.equals("future")) {
      count(row);
      return;
    }
    if (!what.equals("bin")) {
      throw unknown(row, "row", "bin");
    }
    switch (measure) {
      case FILE_SIZE -> add(row, Kind.FILE, spread(row, measure, 0, FileSet.MOST_BYTES));
      case SYMLINK_LENGTH ->
          add(row, Kind.SYMLINK, spread(row, measure, 1, Volume.MAX_TARGET_BYTES));
      case NAME_LENGTH ->
          spread(row, measure, 1, Volume.MAX_NAME_BYTES)
              .forEach((length, count) -> names.merge(length, count, Long::sum));
      default -> count(row);
    }
  }

  private void readTotal(Row row, String what) {
    Count total =
        Arrays.stream(Count.values())
            .filter(known -> known.key().equals(what))
            .findFirst()
            .orElseThrow(() -> unknown(row, "row", "directories"));
    long count = count(row);
    switch (total) {
      case FILES -> statedFiles = count;
      case DIRECTORIES -> add(row, Kind.DIRECTORY, Map.of(0L, count));
      case SPECIAL -> add(row, Kind.SPECIAL, Map.of(0L, count));
      case HARD_LINKS -> add(row, Kind.HARD_LINK, Map.of(0L, count));
      default -> {}
    }
  }

  /** Returns how many of a bin's values to give each size, held within what a volume allows. */
  private Map<Long, Long> spread(Row row, Measure measure, long least, long most) {
    long count = count(row);
    long first = size(row, "from");
    long last = size(row, "to") - (measure.includesUpperBound() ? 0 : 1);
    if (last < first) {
      throw new IllegalArgumentException("the bin ends before it starts; check from and to");
    }
    if (count > 0 && first > FileSet.MOST_BYTES) {
      throw new IllegalArgumentException("the bin is too large; the limit is 1 PiB");
    }
    double mean = first / 2.0 + last / 2.0;
    if (!row.cell(column("sum")).isEmpty() && count > 0) {
      double stated = (double) size(row, "sum") / count;
      if (stated >= first && stated <= last) {
        mean = stated;
      } else {
        linesWithStaleSums.add(row.line());
      }
    }
    double reach = Math.min(mean - first, last - mean);
    long steps = Math.min(count, VALUES_PER_BIN);
    Map<Long, Long> values = new TreeMap<>();
    for (long step = 0; step < steps; step++) {
      long value = Math.round(mean + reach * ((2 * step + 1.0) / steps - 1));
      long share = count * (step + 1) / steps - count * step / steps;
      values.merge(Math.max(least, Math.min(most, value)), share, Long::sum);
    }
    return values;
  }

  private void add(Row row, Kind kind, Map<Long, Long> sizes) {
    sizes.forEach((size, count) -> entries.add(new Entries(row.line(), kind, count, size)));
  }

  /** Deals out the name lengths in their surveyed shares, however many entries there now are. */
  private void addWithNames() throws IOException {
    double scale =
        entries.stream().mapToDouble(Entries::count).sum()
            / names.values().stream().mapToDouble(Long::doubleValue).sum();
    NavigableMap<Long, Integer> lengthUpTo = new TreeMap<>();
    double below = 0;
    for (Map.Entry<Long, Long> name : names.entrySet()) {
      below += name.getValue();
      long end = name.getKey().equals(names.lastKey()) ? Long.MAX_VALUE : Math.round(below * scale);
      lengthUpTo.putIfAbsent(end, name.getKey().intValue());
    }
    long dealt = 0;
    for (Entries alike : entries) {
      for (long end = dealt + alike.count(); dealt < end; ) {
        Map.Entry<Long, Integer> name = lengthUpTo.tailMap(dealt, false).firstEntry();
        long count = Math.min(end, name.getKey()) - dealt;
        try {
          files.add(alike.kind(), count, alike.size(), name.getValue());
        } catch (IllegalArgumentException e) {
          throw sheet.failure(alike.line(), e.getMessage());
        }
        dealt += count;
      }
    }
  }

  private long count(Row row) {
    long count = SheetNumbers.count(row.cell(column("count")), sheet.hasDecimalComma());
    if (count > FileSet.MOST_ENTRIES) {
      throw new IllegalArgumentException("the count is too large; the limit is 4 billion");
    }
    return count;
  }

  private long size(Row row, String column) {
    return SheetNumbers.size(row.cell(column(column)), "", sheet.hasDecimalComma());
  }

  private int column(String name) {
    return header.find(name::equals);
  }

  private IllegalArgumentException unknown(Row row, String column, String example) {
    return new IllegalArgumentException(
        Printable.quote(row.cell(column(column)))
            + " is not a "
            + column
            + " of a survey, such as "
            + example
            + "; correct or delete the line");
  }
}
