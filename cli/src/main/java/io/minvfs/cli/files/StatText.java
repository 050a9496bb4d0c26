package io.minvfs.cli.files;

import com.google.gson.JsonObject;
import io.minvfs.cli.console.Json;
import io.minvfs.cli.tree.VolumePaths;
import io.minvfs.volume.FileType;
import io.minvfs.volume.Stat;
import io.minvfs.volume.Volume;
import java.io.IOException;
import java.time.Instant;

/** A file's attributes as {@code ls} and {@code stat} show them. Times are in UTC. */
final class StatText {
  private StatText() {}

  /** Returns a string such as {@code drwxr-xr-t}. */
  static String permissions(Stat stat) {
    char[] text = "-rwxrwxrwx".toCharArray();
    if (stat.type() != FileType.REGULAR) {
      text[0] = stat.type() == FileType.DIRECTORY ? 'd' : 'l';
    }
    for (int bit = 0; bit < 9; bit++) {
      if ((stat.mode() & (0400 >> bit)) == 0) {
        text[1 + bit] = '-';
      }
    }
    for (int special = 0; special < 3; special++) {
      if ((stat.mode() & (04000 >> special)) != 0) {
        int execute = 3 + 3 * special;
        text[execute] = (text[execute] == 'x' ? "sst" : "SST").charAt(special);
      }
    }
    return new String(text);
  }

  /** Returns a size as a shell's {@code ls -h} does: rounded up, with a decimal below 10. */
  static String humanSize(long bytes) {
    if (bytes < 1024) {
      return Long.toString(bytes);
    }
    double value = bytes / 1024.0;
    int unit = 0;
    for (; Math.ceil(value) >= 1024; unit++) {
      value /= 1024;
    }
    long tenths = (long) Math.ceil(value * 10);
    String number =
        tenths < 100 ? tenths / 10 + "." + tenths % 10 : Long.toString((long) Math.ceil(value));
    return number + "KMGTPE".charAt(unit);
  }

  static String octalMode(Stat stat) {
    return Integer.toOctalString(010000 | stat.mode()).substring(1);
  }

  static Instant time(long nanos) {
    return Instant.EPOCH.plusNanos(nanos);
  }

  static String typeName(Stat stat) {
    return stat.type() == FileType.REGULAR ? "file" : Json.name(stat.type());
  }

  static JsonObject toJson(Volume volume, String path, Stat stat) throws IOException {
    JsonObject entry = new JsonObject();
    entry.addProperty("path", path);
    entry.addProperty("name", VolumePaths.name(path));
    entry.addProperty("type", typeName(stat));
    if (stat.type() == FileType.SYMLINK) {
      entry.addProperty("target", volume.readLink(path));
    }
    entry.addProperty("size", stat.size());
    entry.addProperty("allocatedBytes", stat.allocatedBytes());
    entry.addProperty("mode", octalMode(stat));
    entry.addProperty("uid", Integer.toUnsignedLong(stat.uid()));
    entry.addProperty("gid", Integer.toUnsignedLong(stat.gid()));
    entry.addProperty("links", stat.links());
    entry.addProperty("inode", stat.inode());
    entry.addProperty("accessed", time(stat.accessNanos()).toString());
    entry.addProperty("modified", time(stat.modifyNanos()).toString());
    entry.addProperty("changed", time(stat.changeNanos()).toString());
    return entry;
  }
}
