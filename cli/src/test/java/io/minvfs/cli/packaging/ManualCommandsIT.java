package io.minvfs.cli.packaging;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.minvfs.cli.HostFuse;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.api.parallel.ExecutionMode;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Runs the shell blocks of the users' pages as a user would: in bash, through the launcher. */
@Execution(ExecutionMode.CONCURRENT)
class ManualCommandsIT {
  private static final Path CHECKOUT = Path.of("..").toAbsolutePath().normalize();

  /** Their recipes change chips between the commands, so each has a test of its own. */
  private static final Set<String> RUN_ELSEWHERE = Set.of("recovery.md", "salvage.md");

  /** The files that the pages take a user to have. */
  private static final String SAMPLES =
      """
      trap 'rm "$top/minvfs" "$top/benchmarks"' EXIT
      top=$PWD
      ln -s "$CHECKOUT/minvfs" "$CHECKOUT/benchmarks" .
      cp -R "$CHECKOUT/docs" .
      mkdir photos logs
      for file in photos/1.jpg logs/today notes.txt a.csv b.csv; do seq 1000 >$file; done
      """;

  private static final Map<String, String> BEFORE =
      Map.of("sizing.md", "cp -R docs data", "upgrading.md", "minvfs format --from logs");

  private static final Map<String, String> AFTER =
      Map.of(
          "README.md", "diff -r docs minvfs-copy",
          "commands.md", "cmp notes.txt restored/notes.txt; minvfs cat /data/logs/today /stamp",
          "fuse.md", "test \"$(minvfs cat /log)\" = hello",
          "sizing.md", "test -s charts/file_size.svg");

  @TempDir Path directory;

  @BeforeAll
  static void requireBash() {
    assumeTrue(
        Files.isExecutable(Path.of("/bin/bash")) || "true".equals(System.getenv("CI")),
        "bash is not installed");
  }

  static List<Path> pages() throws IOException {
    try (Stream<Path> docs = Files.list(CHECKOUT.resolve("docs"))) {
      return Stream.concat(Stream.of(CHECKOUT.resolve("README.md")), docs.sorted())
          .filter(Files::isRegularFile)
          .toList();
    }
  }

  static List<Path> pagesToRun() throws IOException {
    List<Path> pages = new ArrayList<>();
    for (Path page : pages()) {
      if (!RUN_ELSEWHERE.contains(nameOf(page)) && !toRunIn(page).isEmpty()) {
        pages.add(page);
      }
    }
    return pages;
  }

  @ParameterizedTest
  @MethodSource("pagesToRun")
  void theCommandsOfAPageWork(Path page) throws Exception {
    List<String> script = new ArrayList<>(List.of(SAMPLES, BEFORE.getOrDefault(nameOf(page), "")));
    for (ShellBlock block : toRunIn(page)) {
      if (block.needs().equals("fuse")) {
        HostFuse.require();
      }
      script.add(block.commands());
    }
    script.add(AFTER.getOrDefault(nameOf(page), ""));
    assertThat(run(String.join("\n", script))).as(this::output).isZero();
  }

  @Test
  void aCommandThatFailsIsNoticed() throws Exception {
    assertThat(run("minvfs format --no-such-option | cat\ntrue")).isNotZero();
    assertThat(output()).contains("--no-such-option");
  }

  @Test
  void everyBlockSaysWhoRunsIt() throws IOException {
    for (Path page : pages()) {
      String text = Files.readString(page);
      assertThat(text.replaceAll("(?ms)^```(sh|java|toml|ini|text)\\b.*?^```", ""))
          .as("%s, without its blocks of a known kind", page)
          .doesNotContain("```", "\n\n    ");
      assertThat(text).as("%s: commands shown as output", page).doesNotContain("\n$ ");
      for (ShellBlock block : ShellBlock.allIn(page)) {
        assertThat(block.needs())
            .as(block.commands())
            .isIn("", "fuse", "long", nameOf(page).equals("service.md") ? "systemd" : "hardware");
      }
    }
  }

  private static List<ShellBlock> toRunIn(Path page) throws IOException {
    Set<String> met =
        Boolean.getBoolean("minvfs.exhaustive") ? Set.of("", "fuse", "long") : Set.of("", "fuse");
    return ShellBlock.allIn(page).stream().filter(block -> met.contains(block.needs())).toList();
  }

  private static String nameOf(Path page) {
    return page.getFileName().toString();
  }

  private int run(String script) throws IOException, InterruptedException {
    ProcessBuilder builder =
        new ProcessBuilder("/bin/bash", "-exo", "pipefail", "-c", script)
            .directory(directory.toFile())
            .redirectErrorStream(true)
            .redirectOutput(directory.resolve("output").toFile());
    Map<String, String> environment = builder.environment();
    environment.keySet().removeIf(name -> name.startsWith("MINVFS_"));
    environment.put("CHECKOUT", CHECKOUT.toString());
    environment.put("JAVA_HOME", System.getProperty("java.home"));
    environment.merge("PATH", CHECKOUT.toString(), (path, checkout) -> checkout + ":" + path);
    Process shell = builder.start();
    try {
      assertThat(shell.waitFor(15, TimeUnit.MINUTES)).as(this::output).isTrue();
      return shell.exitValue();
    } finally {
      shell.descendants().forEach(ProcessHandle::destroy);
      shell.destroy();
    }
  }

  private String output() {
    try {
      return Files.readString(directory.resolve("output"));
    } catch (IOException e) {
      return e.toString();
    }
  }
}
