package io.minvfs.board.file;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * A short cut for the TOML that nearly every board file keeps to: tables, comments, and keys with a
 * plain string, a decimal number or a switch. Loading the full parser takes twice as long as
 * starting Java, and every command would pay for it. Anything else, every error included, is left
 * to {@link Toml}.
 */
final class PlainToml {
  private static final Pattern LINE =
      Pattern.compile(
          "[ \t]*+(?:\\[([a-z]++)]|([a-z_]++)[ \t]*+=[ \t]*+(?:\"([ !#-\\[\\]-~]*+)\"|(0|[1-9](?:_?[0-9]){0,17})|(true|false)))?"
              + "[ \t]*+(?:#[\t -~]*+)?");

  private PlainToml() {}

  /** Returns the settings, or null if the text needs the full parser. */
  static @Nullable List<Setting> parse(String text) {
    List<Setting> settings = new ArrayList<>();
    Set<List<String>> defined = new HashSet<>();
    String table = "";
    int number = 0;
    for (String line : text.split("\n", -1)) {
      number++;
      Matcher parts = LINE.matcher(line);
      if (!parts.matches()) {
        return null;
      }
      Setting setting;
      if (parts.group(1) != null) {
        table = parts.group(1);
        setting = new Setting("", table, Setting.TABLE, number);
      } else if (parts.group(3) != null) {
        setting = new Setting(table, parts.group(2), parts.group(3), number);
      } else if (parts.group(4) != null) {
        setting =
            new Setting(
                table, parts.group(2), Long.valueOf(parts.group(4).replace("_", "")), number);
      } else if (parts.group(5) != null) {
        setting = new Setting(table, parts.group(2), Boolean.valueOf(parts.group(5)), number);
      } else {
        continue;
      }
      if (!defined.add(List.of(setting.table(), setting.key()))) {
        return null;
      }
      settings.add(setting);
    }
    return settings;
  }
}
