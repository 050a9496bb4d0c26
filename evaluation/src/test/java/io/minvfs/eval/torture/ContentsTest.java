package io.minvfs.eval.torture;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.minvfs.eval.torture.model.Contents;
import io.minvfs.eval.torture.model.SparseBytes;
import java.util.List;
import org.junit.jupiter.api.Test;

/** Pins what the model allows after a cut. Pages are 4 bytes, and a dot is a zero. */
class ContentsTest {
  private final Contents contents = new Contents(4);

  private void write(int position, String text, boolean durable) {
    contents.write(position, text.getBytes(UTF_8), text.length(), durable);
  }

  private void assertAllows(List<String> allowed, List<String> forbidden) {
    assertThat(allowed).allMatch(this::allows);
    assertThat(forbidden).noneMatch(this::allows);
  }

  private boolean allows(String text) {
    SparseBytes found = new SparseBytes();
    found.write(0, text.replace('.', '\0').getBytes(UTF_8), text.length());
    return new Contents(contents).settleOn(found) == null;
  }

  @Test
  void aShortWriteIsAllOrNothingEvenAcrossTwoPages() {
    write(0, "aaaaaaaa", true);
    write(2, "bbbb", false);
    assertAllows(
        List.of("aaaaaaaa", "aabbbbaa"), List.of("aabbaaaa", "aaaabbaa", "aaaaaaa", "aaaaaaaa."));
  }

  @Test
  void aLongWriteLeavesAPrefix() {
    write(2, "bcdef", false);
    assertAllows(
        List.of("", "..b", "..bcd", "..bcdef"), List.of("..", "..bc...", "....def", "x.b"));
  }

  @Test
  void unsyncedWritesSurviveInAnyCombinationButNeverChangeOrder() {
    write(0, "aaa", false);
    write(2, "bb", false);
    assertAllows(List.of("", "aaa", "..bb", "aabb"), List.of("aaab", "aab", "aa"));
    contents.sync();
    assertAllows(List.of("aabb"), List.of("", "aaa", "..bb"));
  }

  @Test
  void aDurableWritePromisesNothingForEarlierOnes() {
    write(0, "aaa", false);
    write(2, "bb", true);
    assertAllows(List.of("..bb", "aabb"), List.of("", "aaa"));
  }

  @Test
  void truncatedBytesNeverComeBack() {
    write(0, "aaaa", true);
    write(1, "bbb", false);
    contents.truncate(2);
    contents.truncate(4);
    assertAllows(List.of("aa..", "ab.."), List.of("abbb", "aaaa", "ab"));
  }
}
