package io.minvfs.board.file;

import io.minvfs.text.Printable;
import io.minvfs.text.UserText;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import org.tomlj.TomlParseError;
import org.tomlj.TomlParseResult;
import org.tomlj.TomlTable;

/** Turns any TOML text into settings with their lines, through tomlj. */
final class Toml {
  /** No key takes an array or a nested table, and the parser's stack is finite. */
  private static final int MOST_BRACKETS = 200;

  private Toml() {}

  static List<Setting> parse(String name, String text) throws IOException {
    if (text.chars().filter(c -> c == '[' || c == '{').count() > MOST_BRACKETS) {
      throw new IOException(
          name
              + " has over "
              + MOST_BRACKETS
              + " brackets; a board file needs only [nvram] and [nand]");
    }
    TomlParseResult result = org.tomlj.Toml.parse(text);
    if (result.hasErrors()) {
      throw explain(name, text, result.errors().get(0));
    }
    List<Setting> settings = new ArrayList<>();
    collect("", result, settings);
    settings.sort(Comparator.comparingInt(Setting::line));
    for (Setting setting : settings) {
      if (UserText.isGarbled(setting.toString())) {
        throw new IOException(name + ", line " + setting.line() + ": " + UserText.GARBLED);
      }
    }
    return settings;
  }

  private static void collect(String tableName, TomlTable table, List<Setting> into) {
    for (String key : table.keySet()) {
      Object value = Objects.requireNonNull(table.get(List.of(key)));
      int line = Objects.requireNonNull(table.inputPositionOf(List.of(key))).line();
      if (value instanceof TomlTable inner && tableName.isEmpty() && !key.isEmpty()) {
        into.add(new Setting(tableName, key, Setting.TABLE, line));
        collect(key, inner, into);
      } else {
        into.add(new Setting(tableName, key, value, line));
      }
    }
  }

  private static IOException explain(String name, String text, TomlParseError error) {
    int number = error.position().line();
    String line = text.lines().skip(number - 1L).findFirst().orElse("");
    String cause = String.valueOf(error.getMessage());
    String cure = "write each line as [table], key = \"text\" or key = 123";
    if (UserText.isGarbled(line.split("#", 2)[0])) {
      return new IOException(name + ", line " + number + ": " + UserText.GARBLED);
    }
    if (cause.contains("previously defined")) {
      cure = "keep one of the two";
    } else if (line.chars().anyMatch(c -> c >= '\u2018' && c <= '\u201F')) {
      cure = "use straight quotes (\"), not curly ones";
    } else if (line.indexOf('\u00A0') >= 0) {
      cure = "replace the no-break space with a plain one";
    } else {
      cause = Printable.quote(line.strip()) + " is not valid TOML";
    }
    return new IOException(
        name + ", line " + number + ": " + Printable.escape(cause) + "; " + cure);
  }
}
