package io.minvfs.eval.workload;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.minvfs.hal.NandGeometry;
import java.io.IOException;
import java.util.List;
import java.util.zip.CRC32;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

final class WorkloadsTest {
  private static final NandGeometry SIM = new NandGeometry(2048, 64, 1024);
  private static final NandGeometry PAPER = new NandGeometry(512, 32, 2169);

  /** The line counts and checksums are those of the traces that the real systems ran. */
  @ParameterizedTest
  @CsvSource(
      textBlock =
          """
          recorder, 128, 20043, e3368267
          phone, 128, 13146, 0550d599
          logger, 128, 32773, 57d13e9d
          replace, 128, 10002, 9b87f5dc
          fax, 128, 14934, dde7e51a
          stream, 128, 25, 0f39ae90
          churn, 128, 32865, 5f314ac4
          archive, 128, 54541, 4f0f3a76
          sensors, 128, 152521, 7ad3e61b
          create-delete-2k, 128, 60001, a5332af9
          create-delete-32k, 128, 9001, 92c76a10
          create-delete-2m, 128, 141, b524d487
          fill-0, 128, 0, 00000000
          fill-25, 128, 264, ec60cdb7
          fill-50, 128, 528, 784fd179
          fill-75, 128, 792, e8e72b84
          fill-90, 128, 950, 8781aa0b
          stream, 32, 25, 0f39ae90
          churn, 32, 8217, a54eb41c
          fill-75, 32, 198, 492b2d72
          fill-90, 32, 238, 4717b3cb
          """)
  void matchTheTracesOfThePeers(String name, int mebibytes, long lines, String crc)
      throws IOException {
    Trace trace = Workloads.named(name, mebibytes == 128 ? SIM : PAPER);
    CRC32 sum = new CRC32();
    trace.play(step -> sum.update((step + "\n").getBytes(UTF_8)));
    assertThat(trace.countSteps()).isEqualTo(lines);
    assertThat(sum.getValue()).isEqualTo(Long.parseLong(crc, 16));
  }

  @Test
  void table3CreatesAndDeletesThePapersFilesFiveTimes() throws IOException {
    List<String> lines = TraceTest.lines(Workloads.named("table3-8k", PAPER));
    assertThat(lines).hasSize(1 + 5 * 2 * 3_844);
    assertThat(lines.subList(3_844, 3_846))
        .containsExactly("write /f3843 0 8192 8192", "unlink /f0");
  }

  @Test
  void streamAndChurnShrinkToASmallChip() throws IOException {
    NandGeometry eightMebibytes = new NandGeometry(2048, 64, 64);
    assertThat(TraceTest.lines(Workloads.named("stream", eightMebibytes)))
        .contains("write /clip 0 6291456 65536");
    assertThat(Workloads.named("churn", eightMebibytes).countSteps()).isEqualTo(6 + 1 + 2_048);
  }
}
