package io.minvfs.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.gson.JsonObject;
import io.minvfs.volume.Access;
import io.minvfs.volume.AttributeChange;
import java.io.IOException;
import java.nio.file.Files;
import java.util.Base64;
import org.junit.jupiter.api.Test;

/** The commands that work as in a shell. */
class FileCommandsTest extends OnVolume {
  @Test
  void lsSortsAndRecurses() {
    cli.ok("mkdir", "-p", "/b/c", "/a");
    putText("/b/.hidden", "x");

    assertThat(cli.ok("ls")).isEqualTo("a\nb\n");
    assertThat(cli.ok("ls", "-R", "/")).isEqualTo("/:\na\nb\n\n/a:\n\n/b:\n.hidden\nc\n\n/b/c:\n");
    assertThat(cli.ok("ls", "-d", "/b")).isEqualTo("/b\n");
    assertThat(cli.json("ls", "-R").getAsJsonArray("entries"))
        .extracting(entry -> entry.getAsJsonObject().get("path").getAsString())
        .containsExactly("/a", "/b", "/b/.hidden", "/b/c");
  }

  @Test
  void lsAndStatShowEveryAttribute() throws IOException {
    putText("/f", "hello");
    directly(
        volume -> {
          volume.setAttributes(
              "/f", true, new AttributeChange(05654, -2, 7, 0L, 1_000_000_000_123_456_789L));
          volume.symlink("f", "/l", Access.FILE);
        });

    assertThat(cli.ok("ls", "-l", "/f"))
        .isEqualTo("-rwSr-xr-T   1 4294967294     7          5 2001-09-09 01:46 /f\n");
    assertThat(cli.ok("ls", "-l", "/l")).startsWith("l").endsWith(" /l -> f\n");
    assertThat(cli.ok("stat", "/f")).contains("5654", "2001-09-09T01:46:40.123456789Z");
    assertThat(cli.json("stat", "/l").get("target").getAsString()).isEqualTo("f");
    assertThat(cli.json("stat", "-L", "/l").get("size").getAsLong()).isEqualTo(5);
    assertThat(cli.json("stat", "/f", "/l").getAsJsonArray("entries")).hasSize(2);
  }

  @Test
  void namesCannotSteerTheTerminalOrPicocli() {
    String name = "@${user.name} %s\u001b[2J\nx";
    putText(name, "odd");

    assertThat(cli.ok("ls")).isEqualTo("@${user.name} %s\\x1b[2J\\nx\n");
    assertThat(cli.json("stat", name).get("name").getAsString()).isEqualTo(name);
    assertThat(cli.fails("cat", name + "\n\n")).doesNotContain("\u001b").hasLineCount(1);
  }

  @Test
  void catJoinsFilesAndGoesOnAfterAMissingOne() {
    putText("/a", "é");
    putText("/b", "cd");

    Cli.Result result = cli.run("cat", "/a", "/missing", "/b");
    assertThat(result.status()).isEqualTo(1);
    assertThat(result.out()).isEqualTo("écd");
    assertThat(result.err()).contains("/missing: No such file or directory", "minvfs ls");
    String encoded = cli.json("cat", "/a", "/b").get("base64").getAsString();
    assertThat(Base64.getDecoder().decode(encoded)).isEqualTo("écd".getBytes(UTF_8));
    assertThat(cli.fails("cat", "/")).contains("Is a directory");
  }

  @Test
  void mkdirMakesAllParentsOrNone() {
    cli.ok("mkdir", "-p", "-m", "700", "a//b/../c/");
    cli.ok("mkdir", "-p", "/a/c", "/");
    putText("/file", "");

    assertThat(cli.json("stat", "/a/c").get("mode").getAsString()).isEqualTo("0700");
    assertThat(cli.json("stat", "/a").get("mode").getAsString()).isEqualTo("0755");
    assertThat(cli.fails("mkdir", "/a")).contains("File exists");
    assertThat(cli.fails("mkdir", "/x/y")).contains("No such file");
    assertThat(cli.fails("mkdir", "-p", "/file")).contains("File exists");
    assertThat(cli.fails("mkdir", "-p", "/x/y/" + "é".repeat(128))).contains("too long", "255");
    assertThat(cli.misused("mkdir", "-m", "rwx", "/x")).contains("octal");
    assertThat(cli.ok("ls")).isEqualTo("a\nfile\n");
  }

  @Test
  void rmGivesBackAllSpaceAndFollowsNoLink() throws IOException {
    cli.ok("mkdir", "/keep");
    putText("/keep/f", "kept");
    JsonObject before = cli.json("df");
    cli.ok("mkdir", "-p", "/d/e");
    cli.ok("put", HostTree.write(temp.resolve("big"), 300_000), "/d/e");
    directly(volume -> volume.symlink("/keep", "/d/link", Access.FILE));

    assertThat(failsAndChangesNothing("rm", "/d")).contains("-r");
    assertThat(failsAndChangesNothing("rm", "-d", "/d")).contains("not empty");
    assertThat(failsAndChangesNothing("rm", "-r", "/")).contains("refusing");
    assertThat(failsAndChangesNothing("rm", "-r", "/d/e/..")).contains("refusing");
    assertThat(failsAndChangesNothing("rm", "-r", "/d/link/")).contains("Not a directory");
    cli.ok("rm", "-rf", "/d/e/../../d/", "/missing");

    assertThat(cli.ok("cat", "/keep/f")).isEqualTo("kept");
    assertThat(cli.json("df").get("nvramUsed")).isEqualTo(before.get("nvramUsed"));
    assertThat(cli.json("df").get("nandUsed")).isEqualTo(before.get("nandUsed"));
  }

  @Test
  void mvRenamesReplacesAndMovesIntoADirectory() {
    cli.ok("mkdir", "-p", "/d", "/e/f");
    putText("/a", "first");
    putText("/b", "second");
    putText("/e/b", "third");

    assertThat(failsAndChangesNothing("mv", "-n", "/a", "/b")).contains("File exists");
    assertThat(failsAndChangesNothing("mv", "/e", "/e/f")).contains("inside itself");
    assertThat(failsAndChangesNothing("mv", "/a", "/b", "/e/b")).contains("Not a directory");
    assertThat(failsAndChangesNothing("mv", "/missing", "/b")).contains("/missing: No such");
    cli.ok("mv", "/a", "/b");
    assertThat(cli.fails("mv", "/b", "/e/b", "/d")).contains("/e/b", "File exists");

    assertThat(cli.ok("cat", "/d/b", "/e/b")).isEqualTo("firstthird");
  }

  @Test
  void dfAddsUpAndShowsLoansApart() {
    putText("/small", "a few bytes that wait in the write buffer");
    JsonObject df = cli.json("df");

    long structures =
        df.getAsJsonObject("nvramByStructure").asMap().values().stream()
            .mapToLong(bytes -> bytes.getAsLong())
            .sum();
    assertThat(df.get("nvramUsed").getAsLong()).isEqualTo(structures);
    assertThat(df.get("nvramTotal").getAsLong()).isEqualTo(64 << 10);
    assertThat(df.get("nvramLent").getAsLong()).isPositive();
    assertThat(df.get("nandUsed").getAsLong()).isEqualTo(2048);
    assertThat(cli.ok("df")).contains("NVRAM", "NAND", "write buffer", "0 bad", "erases");
  }

  @Test
  void readingCommandsWriteToNeitherChip() throws IOException {
    putText("/f", "text");
    Object before = HostTree.describe(image).subMap("nand", "o");

    cli.ok("ls", "-lR");
    cli.ok("cat", "/f");
    cli.ok("stat", "/f");
    cli.ok("df");
    cli.ok("fsck", "--data");
    cli.ok("get", "/f", temp.resolve("out"));

    assertThat(HostTree.describe(image).subMap("nand", "o")).hasSize(2).isEqualTo(before);
    assertThat(Files.readString(temp.resolve("out"))).isEqualTo("text");
  }

  @Test
  void hMeansHumanSizesWhereAShellHasThem() {
    for (int size : new int[] {1023, 1025, 10_239, 10_241, (1 << 20) - 1}) {
      putText("/" + size, "x".repeat(size));
    }
    assertThat(cli.ok("ls", "-lh").lines().map(line -> line.split(" +", -1)[4]))
        .containsExactly("1023", "10K", "11K", "1.1K", "1.0M");
    assertThat(cli.ok("df", "-h")).containsPattern("journal +[0-9.]+ (Ki)?B");
    assertThat(cli.ok("ls", "--help")).startsWith("Usage:");
  }
}
