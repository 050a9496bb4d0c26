package io.minvfs.eval.plan;

import io.minvfs.text.Printable;
import io.minvfs.text.Sizes;
import java.math.BigDecimal;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Numbers as spreadsheets show them: with grouped digits, a decimal comma, trailing zeros or an
 * exponent. A spelling is accepted only when it has one sensible reading.
 */
final class SheetNumbers {
  private static final int MOST_CHARACTERS = 64;
  private static final Pattern NUMBER_AND_UNIT =
      Pattern.compile("\\+?([0-9.,][0-9.,' \u2019]*?)([eE][+-]?[0-9]{1,2})? *([A-Za-z]*)");
  private static final Pattern GROUPED =
      Pattern.compile(
          "([1-9][0-9]{0,2}([,.' \u2019])[0-9]{3}(?:\\2[0-9]{3})*)((?!\\2)[.,][0-9]+)?");
  private static final Pattern ONE_MARK = Pattern.compile("[1-9][0-9]{0,2}[.,][0-9]{3}");

  private SheetNumbers() {}

  /** Returns the bytes in a cell. A bare number is in {@code unit}, which is empty for bytes. */
  static long size(String cell, String unit, boolean decimalComma) {
    Matcher parts = NUMBER_AND_UNIT.matcher(cell);
    if (cell.length() > MOST_CHARACTERS || !parts.matches()) {
      return Sizes.parse(cell);
    }
    String itsUnit = parts.group(3).isEmpty() ? unit : parts.group(3);
    boolean inBytes = itsUnit.matches("(?i)|b|bytes?");
    String digits = parts.group(1);
    if (ONE_MARK.matcher(digits).matches() && parts.group(2) == null) {
      // 1,024 bytes cannot be a fraction. 1,024 K can, and 1.024 bytes may be a lost unit.
      boolean comma = digits.contains(",");
      if (inBytes ? comma == decimalComma : comma != decimalComma) {
        throw new IllegalArgumentException(
            Printable.quote(cell) + " could be thousands or a fraction; write it as 1024 or 1.5M");
      }
      digits = inBytes ? digits.replaceAll("[.,]", "") : digits;
    } else {
      digits = ungroup(digits);
    }
    String exponent = parts.group(2) == null ? "" : parts.group(2);
    BigDecimal value;
    try {
      value = new BigDecimal(digits.replace(',', '.') + exponent);
    } catch (NumberFormatException e) {
      return Sizes.parse(cell);
    }
    if (value.compareTo(BigDecimal.valueOf(Long.MAX_VALUE)) > 0) {
      throw new IllegalArgumentException(Printable.quote(cell) + " is too large; check the value");
    }
    return Sizes.parse(value.toPlainString() + itsUnit);
  }

  /** Returns the whole number in a cell. */
  static long count(String cell, boolean decimalComma) {
    Matcher parts = NUMBER_AND_UNIT.matcher(cell);
    if (cell.startsWith("-") || cell.startsWith("\u2212")) {
      throw new IllegalArgumentException(
          Printable.quote(cell) + " is negative; a count is 0 or more");
    }
    if (cell.length() > MOST_CHARACTERS || !parts.matches() || !parts.group(3).isEmpty()) {
      throw new IllegalArgumentException(
          Printable.quote(cell) + " is not a count; write a whole number such as 1000");
    }
    try {
      return size(cell, "", decimalComma);
    } catch (IllegalArgumentException e) {
      throw new IllegalArgumentException(
          Printable.quote(cell) + " is too large or not a whole number; write it as 1000", e);
    }
  }

  private static String ungroup(String digits) {
    Matcher grouped = GROUPED.matcher(digits);
    if (!grouped.matches() || ONE_MARK.matcher(digits).matches()) {
      return digits;
    }
    String fraction = grouped.group(3) == null ? "" : grouped.group(3);
    return grouped.group(1).replace(grouped.group(2), "") + fraction;
  }
}
