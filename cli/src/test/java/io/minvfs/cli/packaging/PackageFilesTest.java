package io.minvfs.cli.packaging;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.minvfs.cli.Main;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import picocli.CommandLine;

class PackageFilesTest {
  @Test
  void bashCompletesBoardsWorkloadsAndLowerCaseValues(@TempDir Path temp) throws IOException {
    assumeTrue(
        Files.isExecutable(Path.of("/bin/bash")) || "true".equals(System.getenv("CI")),
        "bash is not installed");
    Path script = Files.writeString(temp.resolve("completion"), CompletionScript.text());

    assertThat(complete(script, "ls --board sim")).containsExactly("sim", "sim-small");
    assertThat(complete(script, "--board p")).containsExactly("paper", "pi");
    assertThat(complete(script, "--board pi bench se")).containsExactly("sensors");
    assertThat(complete(script, "bench fax ar")).containsExactly("archive");
    assertThat(complete(script, "format --layout c")).containsExactly("compact");
    assertThat(complete(script, "plan --preset ph")).containsExactly("photos");
  }

  @Test
  void eachManualPageHasEveryOptionOfItsCommand() {
    CommandLine root = Main.allCommands();
    root.getSubcommands()
        .forEach(
            (name, command) -> {
              assertThat(ManualPage.of(root, "9").replace("\\-", "-"))
                  .contains("minvfs-" + name + "(1)");
              assertThat(ManualPage.of(command, "9").replace("\\-", "-"))
                  .contains("minvfs " + name + " ")
                  .contains(command.getCommandSpec().optionsMap().keySet())
                  .doesNotContain("%%", "%n");
            });
  }

  @Test
  void aLibraryThatTheCopyrightFileLacksIsFound() {
    String classPath =
        "/w/cli/target/classes:/w/hal/target/hal-2.jar:/m/io/minvfs/hal/2/hal-2.jar"
            + ":/m/com/x/gson/1/gson-1.jar:/m/com/x/gson-extras/1/gson-extras-1.jar";
    assertThat(PackageFiles.unnamedLibraries(classPath, "Library: gson-extras\n"))
        .containsExactly("gson");
  }

  private static String[] complete(Path script, String typed) throws IOException {
    String ask =
        """
        . "$0"; COMP_WORDS=(minvfs $1); COMP_CWORD=$((${#COMP_WORDS[@]} - 1)); COMP_LINE="minvfs $1"
        _complete_minvfs 2>/dev/null; echo "${COMPREPLY[@]}"
        """;
    Process bash = new ProcessBuilder("/bin/bash", "-c", ask, script.toString(), typed).start();
    return new String(bash.getInputStream().readAllBytes(), UTF_8).strip().split("\\s+", -1);
  }
}
