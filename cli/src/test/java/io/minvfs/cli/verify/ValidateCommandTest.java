package io.minvfs.cli.verify;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import io.minvfs.Layout;
import io.minvfs.cli.Cli;
import io.minvfs.eval.validate.Footprint;
import io.minvfs.eval.validate.Row;
import io.minvfs.eval.validate.Sample;
import io.minvfs.eval.validate.Table2;
import io.minvfs.eval.validate.Validation;
import io.minvfs.model.NvramBreakdown;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ValidateCommandTest {
  @TempDir Path temp;

  @Test
  void runsOnThePapersBoardWhateverTheSimulatedDefaultAndLeavesTheImageAlone() {
    Cli cli = new Cli(temp);
    cli.setEnvironment("MINVFS_BOARD", "sim-small");

    JsonObject result = cli.json("validate", "--up-to", "128 kb");

    assertThat(result.getAsJsonArray("skipped")).isEmpty();
    assertThat(result.getAsJsonArray("rows").size()).isEqualTo(2 * 15);
    for (JsonElement element : result.getAsJsonArray("rows").asList().subList(0, 15)) {
      JsonObject row = element.getAsJsonObject();
      assertThat(row.keySet()).contains("layout", "fileSize", "files", "publishedKiB");
      assertThat(row.get("measuredBytes").getAsLong() - row.get("extraBytes").getAsLong())
          .isEqualTo(row.get("modelBytes").getAsLong());
    }
    assertThat(temp).isEmptyDirectory();
  }

  @Test
  void aNamedBoardRunsWhatFitsAndSaysWhatDoesNot() {
    assertThat(new Cli(temp).ok("validate", "--board", "sim-small", "--up-to", "512K"))
        .contains("rows are exact", "rows are within 2%", "Skipped 1024 x 512 B: it needs")
        .containsPattern("(?s)Bytes of overflow.*512 B +1,024 +[1-9][0-9,]+ +[1-9]")
        .doesNotContain("published", "WRONG");
  }

  @Test
  void realChipsNeedForce() {
    assertThat(new Cli(temp).fails("validate", "--board", "pi")).contains("--force");
  }

  @Test
  void aDisagreementOfOneByteFails() {
    NvramBreakdown model = new NvramBreakdown(28, 32_768, 3072, 280, 140, 0, 0, 0, 0);
    NvramBreakdown measured = new NvramBreakdown(28, 32_768, 3072, 280, 141, 0, 0, 0, 0);
    Row row =
        new Row(
            Layout.PAPER,
            Table2.chip(),
            Sample.of(1, 512),
            new Footprint(model, 0, 0),
            new Footprint(measured, 0, 0));

    assertThatThrownBy(
            () -> ValidateCommand.requireAgreement(new Validation(List.of(row), List.of())))
        .hasMessageContaining("1 of 1 rows, first for 1 x 512 B in the paper layout");
  }
}
