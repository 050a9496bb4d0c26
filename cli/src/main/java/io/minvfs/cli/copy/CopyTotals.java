package io.minvfs.cli.copy;

import com.google.gson.JsonObject;
import io.minvfs.cli.console.TextTable;
import io.minvfs.text.Sizes;
import java.util.ArrayList;
import java.util.List;

/** What a {@code put} or a {@code get} copied. A file with several names counts once. */
public final class CopyTotals {
  long files;
  long directories;
  long symlinks;
  long special;
  long hardLinks;
  long bytes;

  public JsonObject toJson() {
    JsonObject result = new JsonObject();
    result.addProperty("files", files);
    result.addProperty("directories", directories);
    result.addProperty("symlinks", symlinks);
    result.addProperty("special", special);
    result.addProperty("hardLinks", hardLinks);
    result.addProperty("bytes", bytes);
    return result;
  }

  /** Returns, for example, {@code 12 files (3.5 MiB), 2 directories}. */
  public String summary() {
    List<String> parts = new ArrayList<>();
    if (files > 0) {
      parts.add(TextTable.count(files, "file", "files") + " (" + Sizes.format(bytes) + ")");
    }
    if (directories > 0) {
      parts.add(TextTable.count(directories, "directory", "directories"));
    }
    if (symlinks > 0) {
      parts.add(TextTable.count(symlinks, "symlink", "symlinks"));
    }
    if (special > 0) {
      parts.add(TextTable.count(special, "special file", "special files"));
    }
    if (hardLinks > 0) {
      parts.add(TextTable.count(hardLinks, "hard link", "hard links"));
    }
    return parts.isEmpty() ? "nothing" : String.join(", ", parts);
  }
}
