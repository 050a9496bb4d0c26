package io.minvfs.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;

/** {@code put} and {@code get} with more than one source. */
class SeveralSourcesTest extends OnVolume {
  @Test
  void eachGoesIntoTheDirectoryAndLinksBetweenThemAreKept() throws IOException {
    Path file = HostTree.write(temp.resolve("in/file"), 3000);
    Path tree = HostTree.write(temp.resolve("in/tree/a"), 10).getParent();
    Files.createLink(tree.resolve("same"), file);
    Path out = Files.createDirectory(temp.resolve("out"));

    assertThat(cli.ok("put", file, tree + "/", "/")).contains("2 files", "1 hard link");
    assertThat(cli.ok("get", "/file", "/tree", out)).contains("2 files", "1 hard link");

    assertThat(HostTree.describe(out).tailMap("a"))
        .hasSize(4)
        .isEqualTo(HostTree.describe(temp.resolve("in")).tailMap("a"));
  }

  @Test
  void intoTreatsOneSourceLikeSeveral() throws IOException {
    Path tree = HostTree.write(temp.resolve("tree/a"), 10).getParent();
    Path out = Files.createDirectory(temp.resolve("out"));
    cli.ok("put", "--into", tree, "/");
    cli.ok("get", "--into", "/tree", out);
    assertThat(out.resolve("tree/a")).hasSize(10);
  }

  @Test
  void putChecksThemAllBeforeItWritesAny() throws IOException {
    Path a = HostTree.write(temp.resolve("a"), 4 << 20);
    Path b = HostTree.write(temp.resolve("b"), 4 << 20);
    assertThat(failsAndChangesNothing("put", a, b, "/")).contains("No space");
    assertThat(failsAndChangesNothing("put", a, temp.resolve("none"), "/")).contains("No such");
    assertThat(failsAndChangesNothing("put", a, b, "/none")).contains("Not a directory");
    assertThat(cli.misused("put", a, "other/a", "/")).contains("two sources are named 'a'");
    assertThat(cli.misused("put", a, ".", "/")).contains("no name");
    assertThat(cli.misused("put", a, "-", "/")).contains("one SRC only");
  }

  @Test
  void getGoesOnAfterASourceThatIsMissing() throws IOException {
    putText("/b", "text");
    Path out = Files.createDirectory(temp.resolve("out"));
    assertThat(cli.fails("get", "/a", "/b", out)).contains("/a: No such file");
    assertThat(out.resolve("b")).hasContent("text");
    assertThat(cli.fails("get", "/a", "/b", out.resolve("b"))).contains("Not a directory");
  }
}
