package io.minvfs.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.minvfs.MountOptions;
import io.minvfs.board.Board;
import io.minvfs.volume.Access;
import io.minvfs.volume.Volume;
import java.io.IOException;
import java.net.URI;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.time.Instant;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Commands in processes of their own, each with a heap of 64 MiB. */
class EndToEndTest {
  @TempDir Path temp;
  private Cli cli;

  @BeforeEach
  void formatThePapersBoard() {
    cli = new Cli(temp);
    cli.setEnvironment("MINVFS_BOARD", "paper");
    cli.ok("format");
  }

  @Test
  @Tag("exhaustive")
  void aRealTreeOfThousandsOfFilesComesOutIdentical() throws Exception {
    Path tree = temp.resolve("tree");
    FileSystem jdk = FileSystems.getFileSystem(URI.create("jrt:/"));
    Path classes = jdk.getPath("/modules/java.base/java");
    try (Stream<Path> walk = Files.walk(classes)) {
      for (Path entry : walk.toList()) {
        Files.copy(entry, tree.resolve(classes.relativize(entry).toString()));
      }
    }
    Path file = tree.resolve("lang/Object.class");
    Files.createLink(tree.resolve("util/second name"), file);
    Files.createSymbolicLink(tree.resolve("link"), Path.of("lang/Object.class"));
    Files.createSymbolicLink(tree.resolve("dangling"), Path.of("/no/such/file"));
    Files.createDirectory(tree.resolve("empty"));
    HostTree.write(tree.resolve("n".repeat(255)), 0);
    Files.setAttribute(file, "unix:mode", 04711);
    Files.setAttribute(tree.resolve("io"), "unix:mode", 0555);
    Files.setLastModifiedTime(file, FileTime.from(Instant.parse("2001-02-03T04:05:06.123456789Z")));
    Map<String, String> original = HostTree.describe(tree);
    assertThat(original).hasSizeGreaterThan(2000);

    run(0, cli.process("put", tree, "/tree"));
    run(0, cli.process("get", "/tree", temp.resolve("out")));

    assertThat(HostTree.describe(temp.resolve("out"))).isEqualTo(original);
    cli.ok("fsck", "--data");
  }

  @Test
  void aTreeDeeperThanAnyStackIsListedAndRemoved() throws Exception {
    try (Board board = Board.open("paper", temp.resolve("image"));
        Volume volume = Volume.mount(board.nvram(), board.nand(), MountOptions.defaults())) {
      for (int depth = 1; depth <= 800; depth++) {
        volume.mkdir("/d".repeat(depth), Access.DIRECTORY);
      }
    }
    Runnable commands =
        () -> {
          assertThat(cli.json("ls", "-R").getAsJsonArray("entries")).hasSize(800);
          cli.ok("rm", "-r", "/d");
        };
    Thread smallStack = new Thread(null, commands, "small stack", 160 << 10);
    smallStack.start();
    smallStack.join();

    assertThat(cli.ok("ls")).isEmpty();
  }

  @Test
  void namesThatJavaCannotRepresentAreRefusedAndOutputStaysUtf8() throws Exception {
    cli.ok("mkdir", "/é");
    Path tree = Files.createDirectory(temp.resolve("tree"));
    run(0, new ProcessBuilder("sh", "-c", "touch \"$0/$(printf 'a\\377')\"", tree.toString()));

    assertThat(run(1, cli.process("put", tree, "/t"))).contains("not valid UTF-8");
    cli.setEnvironment("LC_ALL", "C");
    assertThat(run(0, cli.process("ls"))).isEqualTo("é\n");
    assertThat(run(1, cli.process("get", "/", temp.resolve("out")))).contains("LC_ALL=C.UTF-8");
    run(0, new ProcessBuilder("rm", "-r", tree.toString()));
  }

  private String run(int expectedStatus, ProcessBuilder command)
      throws IOException, InterruptedException {
    Path log = temp.resolve("log");
    Process process = command.redirectErrorStream(true).redirectOutput(log.toFile()).start();
    try {
      assertThat(process.waitFor(2, TimeUnit.MINUTES)).as("ends").isTrue();
    } finally {
      process.destroyForcibly();
    }
    String output = Files.readString(log, UTF_8);
    assertThat(process.exitValue()).as(output).isEqualTo(expectedStatus);
    return output;
  }
}
