package io.minvfs.cli;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Runs the commands of {@code docs/recovery.md}, and holds each recipe to what the page says. */
class RecoveryRecipesTest {
  private static final String SECRET = "the password is swordfish";

  @TempDir Path temp;
  private Cli cli;
  private SortedMap<String, String> files;

  @BeforeEach
  void makeADevice() throws IOException {
    Path tree = temp.resolve("tree");
    for (int number = 0; number < 100; number++) {
      HostTree.write(tree.resolve("logs/" + number), 50 * number);
    }
    Files.writeString(tree.resolve("secret"), SECRET.repeat(200));
    Files.createSymbolicLink(tree.resolve("newest"), Path.of("logs/99"));
    files = HostTree.describe(tree);
    cli = new Cli(temp);
    cli.setEnvironment("MINVFS_BOARD", writeBoard("board.toml", "8K"));
    cli.ok("format");
    cli.ok("put", tree, "/");
  }

  @Test
  void backUpAndRestore() throws IOException {
    List<String> commands = commandsUnder("Back up and restore");
    run(commands.subList(0, commands.size() - 1));
    cli.ok("rm", "-r", "/logs");
    cli.ok("mkdir", "/later");
    run(commands.subList(commands.size() - 1, commands.size()));
    assertHoldsTheFiles();
  }

  @Test
  void manyDevicesFromOneTree() throws IOException {
    for (String device : List.of("first", "second")) {
      cli.setEnvironment("MINVFS_IMAGE", temp.resolve(device));
      run(commandsUnder("Make many devices from one tree"));
      assertHoldsTheFiles();
    }
  }

  @Test
  void aLargerFram() throws IOException {
    assertThat(cli.json("df").get("overflowBytes").getAsLong()).isPositive();
    List<String> commands = commandsUnder("Move to a larger FRAM");
    run(commands.subList(0, 2));
    Files.write(temp.resolve("image/nvram.img"), new byte[64 << 10]);
    cli.setEnvironment("MINVFS_BOARD", writeBoard("board.toml", "64K"));
    run(commands.subList(2, commands.size()));
    assertHoldsTheFiles();
    assertThat(cli.json("df").get("overflowBytes").getAsLong()).isZero();
  }

  @Test
  void aNewNand() throws IOException {
    List<String> commands = commandsUnder("Replace a worn NAND");
    run(commands.subList(0, 2));
    Path nand = temp.resolve("image/nand.img");
    byte[] blank = Files.readAllBytes(nand);
    Arrays.fill(blank, 4096, blank.length, (byte) 0);
    Files.write(nand, blank);

    run(commands.subList(2, commands.size()));
    assertHoldsTheFiles();
  }

  @Test
  void whatDeletingLeavesUntilTheDeviceIsRetired() throws IOException {
    cli.ok("rm", "/secret");
    assertThat(chipsHoldTheSecret()).isTrue();
    run(commandsUnder("Retire a device"));
    assertThat(chipsHoldTheSecret()).isFalse();
  }

  @Test
  void aDamagedVolume() throws IOException {
    Path fram = temp.resolve("image/nvram.img");
    byte[] bytes = Files.readAllBytes(fram);
    Arrays.fill(bytes, 0, 256, (byte) 0);
    Files.write(fram, bytes);
    cli.fails("ls");
    run(commandsUnder("Repair a damaged volume"));
    assertHoldsTheFiles();
  }

  /** Returns a section's lines that run {@code minvfs}, without their comments. */
  private static List<String> commandsUnder(String heading) throws IOException {
    List<String> commands =
        Files.readAllLines(Path.of("..", "docs", "recovery.md")).stream()
            .dropWhile(line -> !line.equals("## " + heading))
            .skip(1)
            .takeWhile(line -> !line.startsWith("## "))
            .filter(line -> line.startsWith("minvfs "))
            .map(line -> line.replaceAll("#.*", "").strip())
            .toList();
    assertThat(commands).as(heading).isNotEmpty();
    return commands;
  }

  private void run(List<String> commands) {
    Map<String, Path> hostPaths =
        Map.of("backup", temp.resolve("backup"), "tree", temp.resolve("tree"));
    for (String command : commands) {
      List<Object> arguments = new ArrayList<>();
      for (String word : command.split(" +", -1)) {
        arguments.add(hostPaths.containsKey(word) ? hostPaths.get(word) : word);
      }
      cli.ok(arguments.subList(1, arguments.size()).toArray());
    }
  }

  private void assertHoldsTheFiles() throws IOException {
    Path copy = Files.createTempDirectory(temp, "copy").resolve("all");
    cli.ok("get", "/", copy);
    assertThat(HostTree.describe(copy)).isEqualTo(files);
  }

  private boolean chipsHoldTheSecret() throws IOException {
    return Files.readString(temp.resolve("image/nvram.img"), ISO_8859_1).contains(SECRET)
        || Files.readString(temp.resolve("image/nand.img"), ISO_8859_1).contains(SECRET);
  }

  private Path writeBoard(String name, String nvramSize) throws IOException {
    return Files.writeString(
        temp.resolve(name),
        """
        [nvram]
        size = "%s"
        [nand]
        page_size = 2048
        pages_per_block = 32
        blocks = 64
        """
            .formatted(nvramSize));
  }
}
