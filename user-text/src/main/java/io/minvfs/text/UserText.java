package io.minvfs.text;

import static java.nio.charset.StandardCharsets.UTF_16BE;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.PushbackInputStream;
import java.io.StringWriter;
import java.nio.ByteBuffer;
import java.nio.charset.Charset;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;

/**
 * The one place that turns a user's file into text. Editors and spreadsheets save the same words as
 * UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, and with three kinds of line end. All
 * of them come out as the same text, with {@code \n} between lines.
 *
 * <p>A legacy code page cannot be told from its bytes, so it is not guessed. Each such byte becomes
 * U+FFFD, which does no harm in a comment; a parser asks {@link #isGarbled} about what it uses.
 *
 * <p>Every failure is an {@link IOException} whose message names the file, the cause and the cure.
 */
public final class UserText {
  /** The cause and the cure of text that {@link #isGarbled}. */
  public static final String GARBLED = "the text is not valid UTF-8; save the file as UTF-8";

  private static final int LONGEST_MARK = 4;

  private UserText() {}

  /** Reads a whole file or pipe of at most {@code maxBytes}. */
  public static String read(Path file, int maxBytes) throws IOException {
    try (InputStream in = open(file, maxBytes)) {
      return read(in, Printable.escape(file.toString()), maxBytes);
    }
  }

  /** Reads a stream of at most {@code maxBytes} to its end. Messages call it {@code name}. */
  public static String read(InputStream in, String name, int maxBytes) throws IOException {
    StringWriter text = new StringWriter();
    reader(in, name, maxBytes).transferTo(text);
    return text.toString();
  }

  /** Opens a file or pipe for {@link #reader}. A file over the limit is refused at once. */
  public static InputStream open(Path file, int maxBytes) throws IOException {
    String name = Printable.escape(file.toString());
    if (Files.isDirectory(file)) {
      throw new IOException(name + " is a directory; give a text file");
    }
    if (Files.isRegularFile(file) && Files.size(file) > maxBytes) {
      throw tooLarge(name, maxBytes);
    }
    try {
      return Files.newInputStream(file);
    } catch (NoSuchFileException e) {
      throw new IOException(name + " does not exist; check the path", e);
    } catch (AccessDeniedException e) {
      throw new IOException(name + " may not be read; check its permissions", e);
    }
  }

  /** Returns the text of a stream, decoded as it is read. Closing it closes the stream. */
  public static BufferedReader reader(InputStream in, String name, int maxBytes)
      throws IOException {
    PushbackInputStream bytes =
        new PushbackInputStream(new Limited(in, name, maxBytes), LONGEST_MARK);
    byte[] start = bytes.readNBytes(LONGEST_MARK);
    bytes.unread(start);
    return new BufferedReader(new TidyReader(new InputStreamReader(bytes, charsetOf(start)), name));
  }

  /** Returns whether some bytes of this part of a file could not be decoded. */
  public static boolean isGarbled(String text) {
    return text.indexOf('\uFFFD') >= 0;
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

  private static IOException tooLarge(String name, int maxBytes) {
    return new IOException(
        name
            + " is over the limit of "
            + Sizes.format(maxBytes)
            + "; check that it is the right file");
  }

  /** Fails once it has given more than the limit, since a pipe's size is not known before. */
  private static final class Limited extends InputStream {
    private final InputStream in;
    private final String name;
    private final int maxBytes;
    private long given;

    Limited(InputStream in, String name, int maxBytes) {
      this.in = in;
      this.name = name;
      this.maxBytes = maxBytes;
    }

    @Override
    public int read() throws IOException {
      byte[] one = new byte[1];
      return read(one, 0, 1) < 0 ? -1 : one[0] & 0xFF;
    }

    @Override
    public int read(byte[] into, int offset, int length) throws IOException {
      int count = in.read(into, offset, length);
      given += Math.max(count, 0);
      if (given > maxBytes) {
        throw tooLarge(name, maxBytes);
      }
      return count;
    }

    @Override
    public void close() throws IOException {
      in.close();
    }
  }
}
