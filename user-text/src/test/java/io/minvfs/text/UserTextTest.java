package io.minvfs.text;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class UserTextTest {
  @ParameterizedTest
  @CsvSource({
    "UTF-8,false",
    "UTF-8,true",
    "UTF-16LE,false",
    "UTF-16LE,true",
    "UTF-16BE,false",
    "UTF-16BE,true",
    "UTF-32LE,true",
    "UTF-32BE,true"
  })
  void everyEncodingAndLineEndReadsTheSame(Charset charset, boolean mark) throws IOException {
    for (String end : List.of("\n", "\r\n", "\r", "\r\r\n")) {
      String saved = (mark ? "\uFEFF" : "") + "a µs" + end + "b" + end;
      assertThat(read(saved.getBytes(charset))).isEqualTo("a µs\nb\n");
    }
  }

  @Test
  void aByteFromACodePageIsMarkedAndSpoilsNothingElse() throws IOException {
    String text = read("a\r\n5 µs, é\nb".getBytes(ISO_8859_1));
    assertThat(text).isEqualTo("a\n5 \uFFFDs, \uFFFD\nb");
    assertThat(text.lines().map(UserText::isGarbled)).containsExactly(false, true, false);
  }

  @Test
  void lineEndsAreFoundWhereverTheBuffersEnd() throws IOException {
    byte[] saved = ("ab\r\r\n".repeat(20_000) + "\u001A").getBytes(ISO_8859_1);
    assertThat(UserText.read(new ByteArrayInputStream(saved), "f", 1 << 20))
        .isEqualTo("ab\n".repeat(20_000));
  }

  @Test
  void namesTheCause(@TempDir Path dir) {
    byte[] endless = ("a\n" + "1".repeat(2 << 20)).getBytes(ISO_8859_1);
    assertThatIOException()
        .isThrownBy(() -> UserText.read(new ByteArrayInputStream(endless), "f", 4 << 20))
        .withMessageStartingWith("f, line 2: the line has over a million characters");
    assertThatIOException()
        .isThrownBy(() -> read(new byte[] {'P', 'K', 3, 4, 0, 0, -1}))
        .withMessageContaining("not a text file");
    assertThatIOException()
        .isThrownBy(() -> read("x".repeat(101).getBytes(ISO_8859_1)))
        .withMessageContaining("100 B");
    assertThatIOException()
        .isThrownBy(() -> UserText.read(dir, 9))
        .withMessageContaining("directory");
    assertThatIOException()
        .isThrownBy(() -> UserText.read(dir.resolve("x"), 9))
        .withMessageContaining("does not exist");
  }

  @Test
  void textStaysTextOnATerminal() {
    assertThat(Printable.escape("a\n\033[2J\u202Eé😀")).isEqualTo("a\\n\\x1b[2J\\u202eé😀");
    assertThat(Printable.quote("x".repeat(500))).isEqualTo("'" + "x".repeat(80) + "...'");
  }

  private static String read(byte[] bytes) throws IOException {
    return UserText.read(new ByteArrayInputStream(bytes), "f", 100);
  }
}
