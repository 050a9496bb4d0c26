package io.minvfs.cli.console;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.minvfs.text.Printable;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.file.Files;
import java.nio.file.Path;

/**
 * Catches names that Java has mangled. It decodes arguments and host file names by the locale, and
 * silently puts U+FFFD for each byte that does not fit; two different names could then become one.
 */
public final class HostNames {
  private static final char REPLACEMENT = '\uFFFD';

  private HostNames() {}

  /** Refuses an argument that is not what the user typed. */
  public static void requireDecoded(String[] args) throws Failure {
    for (String arg : args) {
      if (arg.indexOf(REPLACEMENT) >= 0 && !(localeIsUtf8() && commandLineIsUtf8())) {
        throw new Failure(explain(arg));
      }
    }
  }

  /** Returns the name or link target of {@code file} as text, unless that would change it. */
  public static String text(Path name, Path file) throws Failure {
    String text = name.toString();
    // Paths compare by their bytes, which tells a real U+FFFD from one that stands for others.
    if (text.indexOf(REPLACEMENT) >= 0 && !(localeIsUtf8() && name.equals(Path.of(text)))) {
      throw new Failure(explain(file.toString()));
    }
    return text;
  }

  /** Says why Java cannot represent {@code name}, and what to do. */
  public static String explain(String name) {
    return Printable.escape(name)
        + (localeIsUtf8()
            ? ": the name is not valid UTF-8; rename it, for example with convmv"
            : ": Java cannot represent this name in the current locale; set LC_ALL=C.UTF-8");
  }

  private static boolean localeIsUtf8() {
    return "UTF-8".equals(System.getProperty("sun.jnu.encoding"));
  }

  private static boolean commandLineIsUtf8() {
    try {
      byte[] typed = Files.readAllBytes(Path.of("/proc/self/cmdline"));
      UTF_8.newDecoder().decode(ByteBuffer.wrap(typed));
      return true;
    } catch (IOException e) {
      return !(e instanceof CharacterCodingException);
    }
  }
}
