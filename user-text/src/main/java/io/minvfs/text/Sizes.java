package io.minvfs.text;

import java.math.BigDecimal;
import java.math.RoundingMode;
import java.util.Locale;

/**
 * Sizes in bytes as people write them: {@code 512}, {@code 0.5K}, {@code 4M}, {@code 4MiB}, {@code
 * 4 mb}, {@code 1G}. Every unit is a power of 1024, and neither direction depends on the locale.
 */
public final class Sizes {
  private static final String PREFIXES = "KMGTPE";
  private static final int MAX_CHARACTERS = 64;
  private static final BigDecimal LARGEST = BigDecimal.valueOf(Long.MAX_VALUE);

  private Sizes() {}

  /**
   * Returns the bytes that {@code text} stands for. With a unit, a part of a byte is rounded up. A
   * comma is refused, because {@code 1,024} means different things in different countries.
   *
   * @throws IllegalArgumentException with a message for users, if it is negative, too large or not
   *     a size
   */
  public static long parse(String text) {
    String size = text.replace('\u00A0', ' ').replace('\u202F', ' ').strip();
    if (size.length() > MAX_CHARACTERS) {
      throw notASize(text);
    }
    boolean negative = size.startsWith("-") || size.startsWith("\u2212");
    int start = negative || size.startsWith("+") ? 1 : 0;
    int end = start;
    while (end < size.length() && "0123456789._,".indexOf(size.charAt(end)) >= 0) {
      end++;
    }
    String digits = size.substring(start, end).replace("_", "");
    int shift = shiftOf(size.substring(end).strip().toUpperCase(Locale.ROOT));
    if (shift < 0) {
      throw notASize(text);
    }
    if (digits.contains(",")) {
      throw refuse(text, "has a comma; write sizes as 1024 or 1.5M");
    }
    BigDecimal bytes;
    try {
      bytes = new BigDecimal(digits).multiply(BigDecimal.valueOf(1L << shift));
    } catch (NumberFormatException e) {
      throw notASize(text);
    }
    if (negative) {
      throw refuse(text, "is negative; a size is 0 or more");
    }
    BigDecimal whole = bytes.setScale(0, RoundingMode.CEILING);
    if (shift == 0 && whole.compareTo(bytes) != 0) {
      throw refuse(
          text, "is not a whole number of bytes; drop the point or add a unit, as in 1.5M");
    }
    if (whole.compareTo(LARGEST) > 0) {
      throw refuse(text, "is too large; a size is below 8 EiB");
    }
    return whole.longValue();
  }

  /** Returns a size with at most one decimal: {@code 300 B}, {@code 32 KiB}, {@code 1.5 MiB}. */
  public static String format(long bytes) {
    if (bytes > -1024 && bytes < 1024) {
      return bytes + " B";
    }
    double value = bytes / 1024.0;
    int prefix = 0;
    while (Math.round(Math.abs(value) * 10) >= 10_240) {
      value /= 1024;
      prefix++;
    }
    long tenths = Math.round(Math.abs(value) * 10);
    boolean exact = tenths % 10 == 0 && value == Math.rint(value);
    String number = exact ? Long.toString(tenths / 10) : tenths / 10 + "." + tenths % 10;
    return (bytes < 0 ? "-" : "") + number + " " + PREFIXES.charAt(prefix) + "iB";
  }

  /** Returns the power of two that a unit in upper case stands for, or -1. */
  private static int shiftOf(String unit) {
    if (unit.isEmpty() || unit.equals("B") || unit.equals("BYTE") || unit.equals("BYTES")) {
      return 0;
    }
    int prefix = PREFIXES.indexOf(unit.charAt(0));
    return switch (unit.substring(1)) {
      case "", "B", "I", "IB" -> prefix < 0 ? -1 : 10 * (prefix + 1);
      default -> -1;
    };
  }

  private static IllegalArgumentException notASize(String text) {
    return refuse(text, "is not a size; write it as 512, 0.5K, 4M or 1G");
  }

  private static IllegalArgumentException refuse(String text, String why) {
    return new IllegalArgumentException(Printable.quote(text.strip()) + " " + why);
  }
}
