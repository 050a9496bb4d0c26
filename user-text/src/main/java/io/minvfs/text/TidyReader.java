package io.minvfs.text;

import java.io.IOException;
import java.io.Reader;

/**
 * Hands on decoded text with {@code \n} for every kind of line end, and without the marks that
 * editors add. It refuses what is not text, and a line so long that holding it would be a burden.
 */
final class TidyReader extends Reader {
  private static final int LONGEST_LINE = 1 << 20;
  private static final char BYTE_ORDER_MARK = '\uFEFF';
  private static final char END_OF_DOS_FILE = 0x1A;

  private final Reader decoded;
  private final String name;
  private final char[] ahead = new char[8192];
  private int next;
  private int end;
  private long line = 1;
  private int column;

  TidyReader(Reader decoded, String name) {
    this.decoded = decoded;
    this.name = name;
  }

  @Override
  public int read(char[] into, int offset, int length) throws IOException {
    int count = 0;
    while (count < length && peek(0) >= 0) {
      char c = ahead[next++];
      // Joined files have a byte-order mark at the start of each part.
      if (c != BYTE_ORDER_MARK && !(c == END_OF_DOS_FILE && peek(0) < 0)) {
        into[offset + count++] = c == '\r' || c == '\n' ? endLine(c) : withinLine(c);
      }
    }
    return count == 0 && length > 0 ? -1 : count;
  }

  @Override
  public void close() throws IOException {
    decoded.close();
  }

  /** A file that was converted to Windows line ends twice has CR CR LF. */
  private char endLine(char first) throws IOException {
    if (first == '\r' && peek(0) == '\n') {
      next++;
    } else if (first == '\r' && peek(0) == '\r' && peek(1) == '\n') {
      next += 2;
    }
    line++;
    column = 0;
    return '\n';
  }

  private char withinLine(char c) throws IOException {
    if (c == 0) {
      throw failure("this is not a text file; save it as plain text");
    }
    if (++column > LONGEST_LINE) {
      throw failure("the line has over a million characters; check that it is the right file");
    }
    return c;
  }

  /** Returns the character this far beyond the last one taken, or -1 at the end. */
  private int peek(int distance) throws IOException {
    while (next + distance >= end) {
      System.arraycopy(ahead, next, ahead, 0, end - next);
      end -= next;
      next = 0;
      int count = decoded.read(ahead, end, ahead.length - end);
      if (count < 0) {
        return -1;
      }
      end += count;
    }
    return ahead[next + distance];
  }

  private IOException failure(String why) {
    return new IOException(name + ", line " + line + ": " + why);
  }
}
