package io.minvfs.hal.chip;

import java.util.Locale;

/**
 * Tells a part's ordering code from another part's number. Both continue a name, as in
 * CY15B104Q-SXI and CY15B104QN, and each maker has its own rule for which is which.
 */
final class PartNumbers {
  private PartNumbers() {}

  /** Returns whether a text is a part's name, in any letter case, with or without its code. */
  static boolean isNameOf(String part, String written) {
    if (!written.regionMatches(true, 0, part, 0, part.length())) {
      return false;
    }
    String code = written.substring(part.length()).toUpperCase(Locale.ROOT);
    return code.isEmpty() || code.matches(orderingCodes(part));
  }

  private static String orderingCodes(String part) {
    if (part.startsWith("MB85")) {
      // A revision whose ID is in the same row, then a package. All packages begin with P.
      String revision =
          switch (part) {
            case "MB85RS64V", "MB85RS4MT" -> "Y?";
            case "MB85RS2MT" -> "A?";
            default -> "";
          };
      return revision + "([-P ].*)?";
    }
    if (part.startsWith("CY15") || part.startsWith("FM25")) {
      // A speed grade and a package. Other letters make another part.
      return "([- ]|[245]0|SX|L[HP]|[DP]?G).*";
    }
    if (part.startsWith("GD5F")) {
      // The third letter is the generation. H has another ID and fewer spare bytes.
      return "(?!..H)\\D.*";
    }
    return "\\D.*";
  }
}
