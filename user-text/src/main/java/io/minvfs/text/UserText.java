package io.minvfs.text;

import static java.nio.charset.StandardCharsets.UTF_16BE;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.Charset;
import java.nio.charset.CoderResult;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;

/**
 * The one place that turns a user's file into text. Editors and spreadsheets save the same words as
 * UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, and with three kinds of line end. All
 * of them come out as the same string, with {@code \n} between lines. A legacy code page cannot be
 * told from its bytes, so it is refused, not guessed.
 *
 * <p>Every failure is an {@link IOException} whose message names the file, the cause and the cure.
 */
public final class UserText {
  private static final char END_OF_DOS_FILE = 0x1A;

  private UserText() {}

  /** Reads a whole file or pipe of at most {@code maxBytes}. */
  public static String read(Path file, int maxBytes) throws IOException {
    String name = Printable.escape(file.toString());
    if (Files.isDirectory(file)) {
      throw new IOException(name + " is a directory; give a text file");
    }
    if (Files.isRegularFile(file) && Files.size(file) > maxBytes) {
      throw tooLarge(name, maxBytes);
    }
    try (InputStream in = Files.newInputStream(file)) {
      return read(in, name, maxBytes);
    } catch (NoSuchFileException e) {
      throw new IOException(name + " does not exist; check the path", e);
    } catch (AccessDeniedException e) {
      throw new IOException(name + " may not be read; check its permissions", e);
    }
  }

  /** Reads a stream of at most {@code maxBytes} to its end. Messages call it {@code name}. */
  public static String read(InputStream in, String name, int maxBytes) throws IOException {
    byte[] bytes = in.readNBytes(maxBytes);
    if (in.read() >= 0) {
      throw tooLarge(name, maxBytes);
    }
    Charset charset = charsetOf(bytes);
    CharBuffer chars = CharBuffer.allocate(bytes.length);
    CoderResult result = charset.newDecoder().decode(ByteBuffer.wrap(bytes), chars, true);
    String text = tidy(chars.flip().toString());
    int nul = text.indexOf(0);
    if (nul >= 0) {
      throw new IOException(
          name
              + ", line "
              + lineAt(text, nul)
              + ": this is not a text file; save it as plain text");
    }
    if (result.isError()) {
      throw new IOException(
          name
              + ", line "
              + lineAt(text, text.length())
              + ": the text is not valid "
              + charset.name()
              + "; save the file as UTF-8");
    }
    return text;
  }

  /** Without a byte-order mark, the zero half of a leading ASCII character gives UTF-16 away. */
  private static Charset charsetOf(byte[] bytes) {
    if (bytes.length < 2) {
      return UTF_8;
    }
    int head = bytes.length < 4 ? -1 : ByteBuffer.wrap(bytes).getInt();
    if (head == 0xFFFE0000 || head == 0x0000FEFF) {
      return Charset.forName("UTF-32");
    }
    int first = bytes[0] & 0xFF;
    int second = bytes[1] & 0xFF;
    if ((first == 0xFF && second == 0xFE) || (first != 0 && second == 0)) {
      return UTF_16LE;
    }
    if ((first == 0xFE && second == 0xFF) || (first == 0 && second != 0)) {
      return UTF_16BE;
    }
    return UTF_8;
  }

  /** Drops every byte-order mark, since joined files have one at the start of each part. */
  private static String tidy(String decoded) {
    String text = decoded.replace("\uFEFF", "").replace("\r\r\n", "\n").replace("\r\n", "\n");
    text = text.replace('\r', '\n');
    boolean dosEnd = !text.isEmpty() && text.charAt(text.length() - 1) == END_OF_DOS_FILE;
    return dosEnd ? text.substring(0, text.length() - 1) : text;
  }

  private static long lineAt(String text, int index) {
    return 1 + text.chars().limit(index).filter(c -> c == '\n').count();
  }

  private static IOException tooLarge(String name, int maxBytes) {
    return new IOException(
        name
            + " is over the limit of "
            + Sizes.format(maxBytes)
            + "; check that it is the right file");
  }
}
