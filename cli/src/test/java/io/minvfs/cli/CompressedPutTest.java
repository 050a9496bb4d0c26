package io.minvfs.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.gson.JsonObject;
import io.minvfs.data.write.FileData;
import io.minvfs.eval.workload.Payload;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;

/** Trees that fit the volume's 6 MiB only because they shrink, and those that do not even then. */
class CompressedPutTest extends OnVolume {
  @Test
  void textThatFitsOnlyCompressedIsStoredReplacedAndCounted() throws IOException {
    Path tree = logs(8, 1 << 20);

    cli.ok("format", "--force", "--from", tree);
    cli.ok("put", tree, "/");
    cli.ok("get", "/5", temp.resolve("out"));

    assertThat(temp.resolve("out")).hasSameBinaryContentAs(tree.resolve("5"));
    JsonObject df = cli.json("df");
    assertThat(df.get("fileBytes").getAsLong()).isEqualTo(8 << 20);
    assertThat(df.get("nandUsed").getAsLong()).isLessThan(3 << 20);
    assertThat(df.get("formatVersion").getAsInt()).isEqualTo(3);
    assertThat(cli.ok("df")).containsPattern("hold 8 MiB of data: [34][.]\\d+ bytes for each");
  }

  @Test
  void aCompressedFileGivesBackOnlyWhatItTakes() throws IOException {
    Path tree = logs(8, 1 << 20);
    cli.ok("put", tree, "/t");
    for (int i = 0; i < 8; i++) {
      HostTree.write(tree.resolve("" + i), 1 << 20);
    }

    assertThat(failsAndChangesNothing("put", tree, "/t")).contains("NAND", "Nothing was changed");
  }

  @Test
  void smallFilesThatFitOnlyPackedAreStored() throws IOException {
    long room = cli.json("df").get("usable").getAsLong();
    cli.ok("put", HostTree.write(temp.resolve("filler"), (int) room - (400 << 10)), "/");
    for (int i = 0; i < 300; i++) {
      HostTree.write(temp.resolve("tree/" + i), 100 + i);
    }

    assertThat(cli.ok("put", temp.resolve("tree"), "/t")).contains("300 files");
  }

  @Test
  void textIsRefusedBeforehandWhereCompressionIsOff() throws IOException {
    cli.ok("mkdir", "/raw");
    directly(
        volume ->
            volume.xattrs("/raw", true).set(FileData.COMPRESS_ATTRIBUTE, "off".getBytes(UTF_8)));

    assertThat(failsAndChangesNothing("put", logs(1, 8 << 20), "/raw/t"))
        .contains("needs 8 MiB", "Nothing was changed");
  }

  @Test
  void dfOfADirectoryThatIsNoMountSaysWhatToDo() {
    assertThat(cli.fails("df", temp)).contains("has no volume mounted", "'minvfs df' asks");
    assertThat(cli.fails("df", temp.resolve("none"))).containsIgnoringCase("no such file");
  }

  private Path logs(int count, int size) throws IOException {
    Path tree = Files.createDirectory(temp.resolve("tree"));
    for (int i = 0; i < count; i++) {
      Files.write(tree.resolve("" + i), Payload.CSV.bytes(i, size));
    }
    return tree;
  }
}
