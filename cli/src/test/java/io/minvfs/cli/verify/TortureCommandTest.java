package io.minvfs.cli.verify;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.gson.JsonObject;
import io.minvfs.cli.Cli;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class TortureCommandTest {
  @TempDir Path directory;

  @Test
  void countsCutsAndFailuresAndLeavesTheImageAlone() {
    JsonObject result = new Cli(directory).json("torture", "--cuts", 30, "--seed", -5);

    assertThat(result.get("cuts").getAsInt()).isEqualTo(30);
    assertThat(result.get("failures").getAsInt()).isZero();
    assertThat(result.get("operations").getAsInt()).isGreaterThan(30);
    assertThat(directory).isEmptyDirectory();
  }

  @Test
  void refusesWhatCannotBeRun() throws IOException {
    Cli cli = new Cli(directory);
    Path tiny = directory.resolve("tiny.toml");
    Files.writeString(tiny, "[nvram]\nsize = \"2K\"\n[nand]\nchip = \"W25N01GV\"\n");

    assertThat(cli.misused("torture", "--cuts", 0)).contains("at least 1");
    assertThat(cli.fails("torture", "--board", "pi")).contains("--force");
    assertThat(cli.fails("torture", "--board", tiny)).contains("NVRAM").doesNotContain("guarantee");
  }
}
