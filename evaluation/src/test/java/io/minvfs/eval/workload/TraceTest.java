package io.minvfs.eval.workload;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_16;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

final class TraceTest {
  private static final List<String> CLEAN =
      List.of(
          "mkdir /d",
          "write /d/a 0 4096 1024",
          "mark",
          "idle 100",
          "cut",
          "rename /d /e",
          "read /e/a 96 4000 4000",
          "unlink /e/a",
          "rmdir /e");

  static List<String> lines(Trace trace) throws IOException {
    List<String> lines = new ArrayList<>();
    trace.play(step -> lines.add(step.toString()));
    return lines;
  }

  @Test
  void stepsPrintAsTheLinesTheyCameFrom() throws IOException {
    assertThat(lines(Trace.parse("t", String.join("\n", CLEAN)))).isEqualTo(CLEAN);
  }

  @Test
  void readsAnUntidyFileAsTheCleanOne() throws IOException {
    String untidy =
        """
        # a title

        MKDIR d/
          Write\t/d//a  0 4K 1k # four calls
        mark\s
        Idle 0100
        CUT
        rename d e
        read /e/a 96 4000 4000
        unlink /e/a
        rmdir /e

        """
            .replace("\n", "\r\n");
    try (TraceFile trace = TraceFile.open("t", new ByteArrayInputStream(untidy.getBytes(UTF_16)))) {
      assertThat(lines(trace)).isEqualTo(CLEAN).isEqualTo(lines(trace));
      assertThat(trace.countSteps()).isEqualTo(CLEAN.size());
    }
  }

  @Test
  void aByteFromACodePageMattersOnlyOutsideAComment(@TempDir Path directory) throws IOException {
    Path file = Files.writeString(directory.resolve("t"), "# é\nmkdir /d # 5 µs\n", ISO_8859_1);
    try (TraceFile trace = TraceFile.open(file)) {
      assertThat(lines(trace)).containsExactly("mkdir /d");
    }
    Files.writeString(file, "mark\nmkdir /é\n", ISO_8859_1);
    assertThatIOException()
        .isThrownBy(() -> TraceFile.open(file))
        .withMessageEndingWith("line 2: the text is not valid UTF-8; save the file as UTF-8");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          wirte /a 0 1 1          | 'wirte' is not an operation
          write,/a,0,1,1          | separate the words with spaces
          write /a 0 1            | too few words; the form is 'write PATH OFFSET LENGTH CALL'
          unlink /my file         | too many words
          cut 1                   | too many words
          idle                    | the form is 'idle MILLIS'
          idle -1                 | not a whole number of milliseconds
          idle 86400001           | up to a day's
          mark 1                  | too many words
          write /a -1 1 1         | OFFSET '-1' is negative
          write /a 0 ten 1        | LENGTH 'ten' is not a size
          write /a 0 1 0          | CALL is 0
          write /a 7E 7E 1        | over 1 TiB
          write /d/../a 0 1 1     | write the path in full
          rmdir /                 | is the root
          write /x/y/a 0 1 1      | there is no directory '/x'
          write /d/f/a 0 1 1      | there is no directory '/d/f'
          write /d 0 1 1          | '/d' is a directory
          read /d/g 0 1 1         | '/d/g' does not exist
          read /d/f 5 6 1         | has only 10 bytes
          mkdir /d/f              | exists already
          rmdir /d                | is not empty
          rmdir /d/f              | remove it with unlink
          unlink /d               | remove it with rmdir
          rename /d /d/e          | cannot move into itself
          rename /d/f /d          | '/d' is a directory
          rename /nothing /d/f    | '/nothing' does not exist
          """)
  void reportsABadLineByItsNumber(String line, String reason) {
    assertThatIOException()
        .isThrownBy(() -> Trace.parse("t", "mkdir /d\n\nwrite /d/f 0 10 10\n" + line + "\nmark"))
        .withMessageStartingWith("t, line 4: ")
        .withMessageContaining(reason);
  }

  @Test
  void refusesLongNamesAndEmptyTraces() {
    assertThatIOException()
        .isThrownBy(() -> Trace.parse("t", "mkdir /" + "é".repeat(128)))
        .withMessageContaining("over 255 bytes");
    assertThatIOException()
        .isThrownBy(() -> Trace.parse("t", "# nothing\n"))
        .withMessageContaining("no operations");
  }
}
