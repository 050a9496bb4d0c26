package io.minvfs.nio;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.minvfs.volume.Access;
import io.minvfs.volume.FileType;
import io.minvfs.volume.NewFile;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Gives new files the owner, group and umask of this process, as the host would. Java has no call
 * for them, so they are read once from {@code /proc}. Without it they are root's and 022.
 */
final class Creator {
  private static final String STATUS = readStatus();
  private static final int UMASK = field("Umask:", 8, 022);
  private static final int UID = field("Uid:\\s+\\d+", 10, 0);
  private static final int GID = field("Gid:\\s+\\d+", 10, 0);

  private Creator() {}

  static Access access(int mode) {
    return new Access(mode, UID, GID);
  }

  static NewFile newFile(FileType type, int requestedMode) {
    return masked(NewFile.of(type, access(requestedMode)));
  }

  static NewFile masked(NewFile file) {
    return file.withUmask(UMASK);
  }

  private static int field(String before, int radix, int otherwise) {
    Matcher match = Pattern.compile("(?m)^" + before + "\\s+(\\d+)").matcher(STATUS);
    return match.find() ? Integer.parseUnsignedInt(match.group(1), radix) : otherwise;
  }

  private static String readStatus() {
    try (InputStream in = new FileInputStream("/proc/self/status")) {
      return new String(in.readAllBytes(), ISO_8859_1);
    } catch (IOException notLinux) {
      return "";
    }
  }
}
