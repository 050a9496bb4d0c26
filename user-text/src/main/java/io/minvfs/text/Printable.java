package io.minvfs.text;

import java.util.HexFormat;

/**
 * Makes users' text safe for a terminal. A file name may hold line breaks, escape sequences or
 * marks that reverse the text after them; each is shown as a visible escape and so stays text.
 */
public final class Printable {
  private static final int MAX_QUOTED = 80;

  private Printable() {}

  /** Escapes control characters. Backslashes stay, so escaping twice is the same as once. */
  public static String escape(String text) {
    StringBuilder out = new StringBuilder(text.length());
    for (int i = 0; i < text.length(); ) {
      int c = text.codePointAt(i);
      i += Character.charCount(c);
      switch (c) {
        case '\n' -> out.append("\\n");
        case '\r' -> out.append("\\r");
        case '\t' -> out.append("\\t");
        default -> {
          if (!steersTerminal(c)) {
            out.appendCodePoint(c);
          } else if (c < 0x80) {
            out.append("\\x").append(HexFormat.of().toHexDigits((byte) c));
          } else {
            out.append("\\u").append(HexFormat.of().toHexDigits((char) c));
          }
        }
      }
    }
    return out.toString();
  }

  /** Escapes a value for a message, puts it in quotes, and cuts it short if it is long. */
  public static String quote(String text) {
    if (text.codePointCount(0, text.length()) > MAX_QUOTED) {
      return "'" + escape(text.substring(0, text.offsetByCodePoints(0, MAX_QUOTED))) + "...'";
    }
    return "'" + escape(text) + "'";
  }

  private static boolean steersTerminal(int c) {
    boolean separatorOrDirection = (c >= 0x2028 && c <= 0x202E) || (c >= 0x2066 && c <= 0x2069);
    boolean loneSurrogate = c >= Character.MIN_SURROGATE && c <= Character.MAX_SURROGATE;
    return Character.isISOControl(c) || separatorOrDirection || loneSurrogate;
  }
}
