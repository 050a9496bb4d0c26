package io.minvfs.cli.files;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.gson.JsonObject;
import io.minvfs.cli.console.Json;
import io.minvfs.cli.host.XattrNames;
import io.minvfs.cli.tree.VolumePaths;
import io.minvfs.text.Printable;
import io.minvfs.text.UserText;
import io.minvfs.volume.FileType;
import io.minvfs.volume.Stat;
import io.minvfs.volume.Volume;
import java.io.IOException;
import java.time.Instant;
import java.util.Base64;
import java.util.HexFormat;
import java.util.List;

/** A file's attributes as {@code ls} and {@code stat} show them. Times are in UTC. */
final class StatText {
  /** The JSON key of the extended attributes, whose values are in Base64. */
  static final String XATTRS = "xattrs";

  private StatText() {}

  /** Returns a string such as {@code drwxr-xr-t}. */
  static String permissions(Stat stat) {
    char[] text = "-rwxrwxrwx".toCharArray();
    text[0] =
        switch (stat.type()) {
          case REGULAR -> '-';
          case DIRECTORY -> 'd';
          case SYMLINK -> 'l';
          case FIFO -> 'p';
          case SOCKET -> 's';
          case CHARACTER_DEVICE -> 'c';
          case BLOCK_DEVICE -> 'b';
        };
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

  /**
   * Returns what follows the permissions: + for an ACL, as in a shell, or @ for other attributes.
   */
  static String xattrMark(List<String> names) {
    if (names.stream().anyMatch(XattrNames.ACLS::contains)) {
      return "+";
    }
    return names.isEmpty() ? " " : "@";
  }

  static int major(Stat stat) {
    return (stat.device() >>> 8) & 0xFFF;
  }

  static int minor(Stat stat) {
    return (stat.device() & 0xFF) | ((stat.device() >>> 12) & 0xFFF00);
  }

  /** Writes a value as {@code getfattr} does: as text in quotes, or else as {@code 0x} and hex. */
  static String xattrValue(byte[] value) {
    String text = new String(value, UTF_8);
    boolean plain = !UserText.isGarbled(text) && Printable.escape(text).equals(text);
    return plain ? '"' + text + '"' : "0x" + HexFormat.of().formatHex(value);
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
    if (stat.type().isDevice()) {
      entry.addProperty("major", major(stat));
      entry.addProperty("minor", minor(stat));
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
    JsonObject xattrs = new JsonObject();
    volume
        .xattrs(path, /* follow= */ stat.type() != FileType.SYMLINK)
        .all()
        .forEach(
            (name, value) -> xattrs.addProperty(name, Base64.getEncoder().encodeToString(value)));
    entry.add(XATTRS, xattrs);
    return entry;
  }
}
