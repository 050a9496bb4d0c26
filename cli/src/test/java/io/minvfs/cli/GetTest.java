package io.minvfs.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.minvfs.cli.tree.VolumeWalk;
import io.minvfs.volume.Access;
import io.minvfs.volume.AttributeChange;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Map;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** After every test here, a directory beside the destination must be exactly as it was. */
class GetTest extends OnVolume {
  private Path outside;
  private Path victim;
  private Path out;
  private Map<String, String> outsideBefore;

  @BeforeEach
  void makeSomethingToProtect() throws IOException {
    outside = temp.resolve("outside");
    victim = HostTree.write(outside.resolve("f"), 100);
    outsideBefore = HostTree.describe(outside);
    out = Files.createDirectory(temp.resolve("out"));
    cli.ok("mkdir", "-p", "/t/d");
    putText("/t/d/f", "from the volume");
  }

  @AfterEach
  void nothingOutsideChanged() throws IOException {
    assertThat(HostTree.describe(outside)).isEqualTo(outsideBefore);
  }

  @Test
  void destNamesTheCopyAndAFileMayGoIntoADirectory() {
    cli.ok("get", "/t/", out.resolve("copy"));
    cli.ok("get", "/t", out.resolve("copy"));
    cli.ok("get", "/t/d/f", out);
    cli.ok("get", "/t/d/f", out.resolve("renamed"));
    cli.ok("get", "/t/d/../..", out.resolve("root"));

    for (String name : new String[] {"copy/d/f", "f", "renamed", "root/t/d/f"}) {
      assertThat(out.resolve(name)).hasContent("from the volume");
    }
    assertThat(cli.ok("get", "/t/d/f", "-")).isEqualTo("from the volume");
  }

  @Test
  void badPathsCreateNothing() {
    assertThat(cli.fails("get", "/no", out.resolve("x"))).contains("/no: No such");
    assertThat(cli.fails("get", "/t", out.resolve("no/x"))).contains("No such");
    assertThat(cli.fails("get", "/t/d/f", out + "/no/")).contains("No such");
    assertThat(cli.fails("get", "/t", "-")).contains("Is a directory");
    assertThat(cli.misused("get", "/t/d/f", "-", "--json")).contains("cat");
    assertThat(out).isEmptyDirectory();
  }

  @Test
  void symlinksOnTheVolumeAreCopiedExactlyAndNeverFollowed() throws IOException {
    directly(
        volume -> {
          volume.symlink(victim.toString(), "/t/absolute", new Access(0777, 12, 34));
          volume.symlink("..//outside/", "/t/relative", Access.FILE);
          volume.setAttributes("/t/absolute", false, AttributeChange.ofTimes(1L, 1_234_567_891L));
        });

    cli.ok("get", "/t", out);

    assertThat(Files.readSymbolicLink(out.resolve("relative"))).hasToString("..//outside/");
    assertThat(
            Files.getLastModifiedTime(out.resolve("absolute"), LinkOption.NOFOLLOW_LINKS)
                .toInstant())
        .isEqualTo(Instant.ofEpochSecond(1, 234_567_891));
  }

  @Test
  void aSymlinkWhereADirectoryGoesIsRefused() throws IOException {
    Files.createSymbolicLink(out.resolve("d"), outside);

    assertThat(cli.fails("get", "/t", out)).contains("cannot replace", "symlink");
  }

  @Test
  void linksWhereAFileGoesAreReplacedNotWrittenThrough() throws IOException {
    Files.createSymbolicLink(Files.createDirectory(out.resolve("d")).resolve("f"), victim);
    Files.createLink(out.resolve("f"), victim);

    cli.ok("get", "/t", out);
    cli.ok("get", "/t/d/f", out);

    assertThat(out.resolve("d/f")).hasContent("from the volume");
    assertThat(out.resolve("f")).hasContent("from the volume");
  }

  @Test
  void aDestThatIsASymlinkToAFileIsRefused() throws IOException {
    Files.createSymbolicLink(out.resolve("live"), victim);
    Files.createSymbolicLink(out.resolve("dangling"), outside.resolve("new"));

    assertThat(cli.fails("get", "/t/d/f", out.resolve("live"))).contains("symlink");
    assertThat(cli.fails("get", "/t", out.resolve("dangling"))).contains("symlink");
  }

  @Test
  void aDirectoryInUseKeepsItsOwnMode() throws IOException {
    Files.setAttribute(out, "unix:mode", 01777);
    HostTree.write(out.resolve("mine"), 1);

    cli.ok("get", "/t", out);

    assertThat((Integer) Files.getAttribute(out, "unix:mode") & 07777).isEqualTo(01777);
  }

  @Test
  void theImageIsNeverOverwritten() {
    cli.ok("mkdir", "/image");
    putText("/image/nvram.img", "junk");

    assertThat(failsAndChangesNothing("get", "/", temp)).contains("this volume");
    assertThat(failsAndChangesNothing("get", "/image/nvram.img", image)).contains("this volume");
  }

  @Test
  void aPipeIsFedNotReplaced() throws IOException, InterruptedException {
    Path pipe = out.resolve("pipe");
    assertThat(new ProcessBuilder("mkfifo", pipe.toString()).start().waitFor()).isZero();
    Process reader = new ProcessBuilder("cat", pipe.toString()).start();
    try {
      cli.ok("get", "/t/d/f", pipe);

      assertThat(Files.isRegularFile(pipe)).isFalse();
      assertThat(reader.getInputStream()).hasContent("from the volume");
    } finally {
      reader.destroy();
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"", ".", "..", "../f", "/f", "a/b", "a\0"})
  void namesThatOnlyADamagedVolumeHoldsAreNotWalked(String name) {
    assertThat(VolumeWalk.isPlainName(name)).isFalse();
    assertThat(VolumeWalk.isPlainName("..." + name.length())).isTrue();
  }
}
