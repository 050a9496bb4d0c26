package io.minvfs.eval.plan;

import io.minvfs.text.Printable;
import io.minvfs.text.UserText;
import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.io.Reader;
import java.io.StringReader;
import java.io.UncheckedIOException;
import java.nio.CharBuffer;
import java.nio.file.Path;
import java.util.Iterator;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import org.apache.commons.csv.CSVException;
import org.apache.commons.csv.CSVFormat;
import org.apache.commons.csv.CSVParser;
import org.apache.commons.csv.CSVRecord;
import org.jspecify.annotations.Nullable;

/**
 * A table as a spreadsheet or an editor saved it. The separator is whichever makes a header appear
 * near the top; titles above that header, empty rows and {@code #} comments are passed over. Rows
 * are read as they are asked for, so a long file takes no more memory than a short one.
 */
final class Sheet implements Closeable {
  private static final int MOST_BYTES = 64 << 20;
  private static final int CHARACTERS_TO_FIND_A_HEADER_IN = 1 << 18;
  private static final int LONGEST_ROW = 2 << 20;
  private static final int ROWS_TO_FIND_A_HEADER_IN = 20;
  private static final Pattern NOT_PART_OF_A_NAME = Pattern.compile("[^\\p{L}\\p{N}]+");

  /** Cells without padding, and the line of the file on which they end. */
  record Row(long line, List<String> cells) {
    String cell(int column) {
      return column >= 0 && column < cells.size() ? cells.get(column) : "";
    }

    /** Returns a cell as lower-case words with {@code _} between them, however it was typed. */
    String key(int column) {
      String words = NOT_PART_OF_A_NAME.matcher(cell(column)).replaceAll(" ");
      return words.strip().replace(' ', '_').toLowerCase(Locale.ROOT);
    }

    /** Returns the first column whose key passes the test, or -1. */
    int find(Predicate<String> test) {
      for (int column = 0; column < cells.size(); column++) {
        if (test.test(key(column))) {
          return column;
        }
      }
      return -1;
    }
  }

  private final String name;
  private final Reader text;
  private final char separator;
  private final CSVParser parser;
  private final Iterator<CSVRecord> records;
  private long readForThisRow;

  private Sheet(String name, Reader text, char separator) throws IOException {
    this.name = name;
    this.text = text;
    this.separator = separator;
    parser =
        CSVParser.parse(
            new RowLimit(),
            CSVFormat.DEFAULT
                .builder()
                .setDelimiter(separator)
                .setIgnoreEmptyLines(false)
                .setIgnoreSurroundingSpaces(true)
                .get());
    records = parser.iterator();
  }

  /** Opens a file, or standard input for {@code -}, with each line as one cell. */
  static Sheet open(Path file) throws IOException {
    boolean piped = file.toString().equals("-");
    String name = piped ? "standard input" : Printable.escape(file.toString());
    InputStream in = piped ? System.in : UserText.open(file, MOST_BYTES);
    return new Sheet(name, UserText.reader(in, name, MOST_BYTES), '\0');
  }

  @Override
  public void close() throws IOException {
    text.close();
  }

  /** A header, and a sheet whose next row is the one below it. */
  record Headed(Row header, Sheet rest) {}

  /** Looks for a header with each separator, and takes the one that gives it the most columns. */
  Optional<Headed> findHeader(Predicate<Row> isHeader, Predicate<Row> isData) throws IOException {
    String top = peekAtTop();
    Headed best = null;
    for (char candidate : "\0,;\t|".toCharArray()) {
      Sheet sheet = new Sheet(name, new StringReader(top), candidate);
      Row header = sheet.skipTo(isHeader, isData);
      if (header != null
          && (best == null || header.cells().size() > best.header().cells().size())) {
        best = new Headed(header, sheet);
      }
    }
    if (best == null) {
      return Optional.empty();
    }
    Sheet whole = new Sheet(name, text, best.rest().separator);
    whole.skipTo(isHeader, isData);
    return Optional.of(new Headed(best.header(), whole));
  }

  private String peekAtTop() throws IOException {
    CharBuffer top = CharBuffer.allocate(CHARACTERS_TO_FIND_A_HEADER_IN);
    text.mark(top.capacity() + 1);
    int count = 0;
    while (count >= 0 && top.hasRemaining()) {
      count = text.read(top);
    }
    text.reset();
    return top.flip().toString();
  }

  /** Returns the next row that holds something, or null at the end. */
  @Nullable Row next() throws IOException {
    long lastLine = parser.getCurrentLineNumber();
    try {
      while (records.hasNext()) {
        readForThisRow = 0;
        List<String> cells = records.next().stream().map(this::trim).toList();
        lastLine = parser.getCurrentLineNumber();
        if (cells.stream().anyMatch(cell -> !cell.isEmpty()) && !isComment(cells)) {
          return new Row(lastLine, cells);
        }
      }
      return null;
    } catch (UncheckedIOException e) {
      if (e.getCause() instanceof CSVException) {
        throw failure(lastLine + 1, "a quotation mark is out of place; remove it or close it");
      }
      throw Objects.requireNonNull(e.getCause());
    }
  }

  /** Returns whether semicolons part the cells, as they do where a comma is the decimal mark. */
  boolean hasDecimalComma() {
    return separator == ';';
  }

  /** {@code why} quotes the cell at fault, so it shows whether the encoding is to blame. */
  IOException failure(long line, @Nullable String why) {
    boolean garbled = why != null && UserText.isGarbled(why);
    return new IOException(name + ", line " + line + ": " + (garbled ? UserText.GARBLED : why));
  }

  IOException failure(String why) {
    return new IOException(name + " " + why);
  }

  private @Nullable Row skipTo(Predicate<Row> isHeader, Predicate<Row> isData) {
    try {
      for (int i = 0; i < ROWS_TO_FIND_A_HEADER_IN; i++) {
        Row row = next();
        if (row == null || isData.test(row)) {
          return null;
        }
        if (isHeader.test(row)) {
          return row;
        }
      }
      return null;
    } catch (IOException wrongSeparator) {
      return null;
    }
  }

  /** A spreadsheet's #N/A or ####, or a name such as #1.mp3, must not pass for a comment. */
  private static boolean isComment(List<String> cells) {
    String first = cells.get(0);
    return first.startsWith("# ") || (cells.size() == 1 && first.matches("#|#.*[a-z].*"));
  }

  /** A line that is one cell may still end in the separators of empty columns. */
  private String trim(String cell) {
    String spaced = cell.replace('\u00A0', ' ').replace('\u202F', ' ');
    int end = spaced.length();
    while (separator == '\0' && end > 0 && ",;\t ".indexOf(spaced.charAt(end - 1)) >= 0) {
      end--;
    }
    return spaced.substring(0, end).strip();
  }

  /** Keeps a quotation mark that is never closed from making one cell of the rest of the file. */
  private final class RowLimit extends Reader {
    @Override
    public int read(char[] into, int offset, int length) throws IOException {
      int count = text.read(into, offset, length);
      readForThisRow += count;
      if (readForThisRow > LONGEST_ROW) {
        throw new CSVException("the row does not end");
      }
      return count;
    }

    @Override
    public void close() throws IOException {
      text.close();
    }
  }
}
