package io.minvfs.eval.plan;

import io.minvfs.eval.plan.FileSet.Kind;
import io.minvfs.eval.plan.Sheet.Headed;
import io.minvfs.eval.plan.Sheet.Row;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Reads a list of file sizes: one a line, or a table whose header names a column of sizes and
 * perhaps one of counts. A header such as "Size (KB)" gives its unit to bare numbers.
 */
final class SizeListReader {
  private static final Pattern SIZE_HEADING =
      Pattern.compile(
          "(?:file_?)?(?:sizes?|length|bytes)(?:_?(?:in_)?(?:b|bytes|([kmgt](?:i?b)?)))?");
  private static final Pattern COUNT_HEADING =
      Pattern.compile("(?:file_?)?count|files|number(?:_of_files)?|quantity|qty");

  private SizeListReader() {}

  static FileSet read(Path file, int nameBytes) throws IOException {
    try (Sheet sheet = Sheet.open(file)) {
      return read(sheet, nameBytes);
    }
  }

  private static FileSet read(Sheet sheet, int nameBytes) throws IOException {
    int sizeColumn = 0;
    int countColumn = -1;
    int columns = 1;
    String unit = "";
    Optional<Headed> headed = sheet.findHeader(row -> sizeColumn(row) >= 0, SizeListReader::isData);
    if (headed.isPresent()) {
      Row header = headed.get().header();
      sheet = headed.get().rest();
      if (SurveyReader.isHeader(header)) {
        throw sheet.failure("is a survey, not a list of sizes; give it with --survey");
      }
      sizeColumn = sizeColumn(header);
      countColumn = header.find(COUNT_HEADING.asMatchPredicate());
      columns = header.cells().size();
      Matcher heading = SIZE_HEADING.matcher(header.key(sizeColumn));
      unit = heading.matches() && heading.group(1) != null ? heading.group(1) : "";
    }
    FileSet files = new FileSet();
    long totals = 0;
    long firstTotal = 0;
    boolean decimalComma = sheet.hasDecimalComma();
    for (Row row = sheet.next(); row != null; row = sheet.next()) {
      if (row.cells().stream().skip(columns).anyMatch(cell -> !cell.isEmpty())) {
        throw sheet.failure(
            row.line(), "it has more cells than the header; quote a cell that holds a comma");
      }
      if (columns > 1 && row.key(0).matches("(grand_)?totals?|sum")) {
        firstTotal = totals++ == 0 ? row.line() : firstTotal;
        continue;
      }
      try {
        long count = countColumn < 0 ? 1 : SheetNumbers.count(row.cell(countColumn), decimalComma);
        long size = SheetNumbers.size(row.cell(sizeColumn), unit, decimalComma);
        files.add(Kind.FILE, count, size, nameBytes);
      } catch (IllegalArgumentException e) {
        throw sheet.failure(row.line(), e.getMessage());
      }
    }
    if (files.count(Kind.FILE) == 0) {
      throw sheet.failure("lists no files; write one size a line, such as 4096 or 1.5M");
    }
    if (totals > 0) {
      String more = totals > 1 ? " So were " + (totals - 1) + " more." : "";
      files.note("Line " + firstTotal + " was taken for a total, and left out." + more);
    }
    return files;
  }

  private static int sizeColumn(Row row) {
    return row.find(SIZE_HEADING.asMatchPredicate());
  }

  /** Sizes above a would-be header must not be dropped as if they were its title. */
  private static boolean isData(Row row) {
    return row.cell(0).matches("[-+]?[0-9.,]+ ?[A-Za-z]{0,3}");
  }
}
