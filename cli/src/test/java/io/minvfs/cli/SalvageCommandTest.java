package io.minvfs.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.gson.JsonArray;
import com.google.gson.JsonObject;
import io.minvfs.Minvfs;
import io.minvfs.board.Board;
import java.io.IOException;
import java.nio.file.FileSystem;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.FileTime;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class SalvageCommandTest {
  @TempDir Path temp;
  private Cli cli;
  private Path tree;
  private Path rescued;

  @BeforeEach
  void makeADevice() throws IOException {
    tree = temp.resolve("tree");
    rescued = temp.resolve("rescued");
    for (int number = 0; number < 40; number++) {
      HostTree.write(tree.resolve("logs/" + number), 170 * number);
    }
    Files.writeString(tree.resolve("text"), "21.5,ok\n22.25,low\n".repeat(5000));
    Files.createLink(tree.resolve("again"), tree.resolve("logs/7"));
    Files.createSymbolicLink(tree.resolve("outside"), temp);
    Files.createDirectory(tree.resolve("lost+found"));
    cli = new Cli(temp);
    cli.setEnvironment("MINVFS_BOARD", "sim-small");
    cli.ok("format", "--from", tree);
  }

  @Test
  void theRecipeForADeadBoardGivesEveryFileBack() throws IOException {
    Path fram = temp.resolve("image/nvram.img");
    Files.write(fram, new byte[(int) Files.size(fram)]);
    for (List<Object> command :
        List.<List<Object>>of(List.of("ls"), List.of("get", "/", rescued), List.of("fsck"))) {
      assertThat(cli.fails(command.toArray())).contains("wires", "minvfs salvage");
    }
    List<String> recipe =
        Files.readAllLines(Path.of("..", "docs", "salvage.md")).stream()
            .takeWhile(line -> !line.equals("## What comes back"))
            .filter(line -> line.startsWith("minvfs "))
            .toList();
    assertThat(recipe).hasSize(3);
    for (String line : recipe) {
      cli.ok(
          Arrays.stream(line.replaceAll("#.*", "").strip().split(" +", -1))
              .skip(1)
              .map(word -> word.equals("rescued") ? rescued.toString() : word)
              .toArray());
    }
    cli.ok("get", "/", temp.resolve("copy"));
    assertThat(HostTree.describe(rescued))
        .isEqualTo(HostTree.describe(tree))
        .isEqualTo(HostTree.describe(temp.resolve("copy")));
  }

  @Test
  void itNeedsNoNvramAndWritesToNoChip() throws IOException {
    cli.ok("put", HostTree.write(temp.resolve("later"), 5), "/");
    String recordTime = cli.json("status").get("lastRescueRecord").getAsString();
    Files.delete(temp.resolve("image/nvram.img"));
    FileTime before = Files.getLastModifiedTime(temp.resolve("image/nand.img"));

    JsonObject result = cli.json("salvage", rescued);
    assertThat(result.get("whole").getAsInt()).isEqualTo(44);
    assertThat(result.get("partial").getAsInt() + result.get("nameless").getAsInt()).isZero();
    assertThat(result.get("recordTime").getAsString()).isEqualTo(recordTime);
    assertThat(temp.resolve("image/nvram.img")).doesNotExist();
    assertThat(Files.getLastModifiedTime(temp.resolve("image/nand.img"))).isEqualTo(before);
  }

  @Test
  void whatIsNotWholeIsListedAndGivesStatusOne() throws IOException {
    try (Board board = Board.open("sim-small", temp.resolve("image"));
        FileSystem volume = Minvfs.mount(board.nvram(), board.nand())) {
      Files.write(volume.getPath("/logs/1"), HostTree.randomBytes(9000), StandardOpenOption.APPEND);
      Files.write(volume.getPath("/new"), HostTree.randomBytes(8192));
    }
    Cli.Result text = cli.run("salvage", rescued);
    assertThat(text.status()).isOne();
    assertThat(text.out())
        .contains("partial: /logs/1\n  bytes 170 to ", "nameless: /lost+found.1/new-")
        .contains("Salvaged 42 files whole, 1 in part and 1 without a name.");

    JsonArray listed =
        cli.run("salvage", "--json", temp.resolve("more")).json().getAsJsonArray("notWhole");
    assertThat(listed).hasSize(2);
    String path = listed.get(1).getAsJsonObject().get("path").getAsString();
    assertThat(rescued.resolve(path.substring(1))).hasBinaryContent(HostTree.randomBytes(8192));
  }

  @Test
  void aDestinationInUseAndABlankChipAreRefused() {
    assertThat(cli.fails("salvage", tree)).contains("not an empty directory");
    assertThat(cli.fails("salvage", "--image", temp.resolve("none"), rescued)).contains("no image");
    cli.misused("salvage", "");
    assertThat(rescued).doesNotExist();
    assertThat(temp.resolve("none")).doesNotExist();
  }
}
