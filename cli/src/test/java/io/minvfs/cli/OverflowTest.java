package io.minvfs.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.minvfs.cli.console.TextTable;
import io.minvfs.error.VolumeException;
import io.minvfs.volume.Access;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;

/** {@code put} and {@code df} on a volume whose metadata outgrows the NVRAM. */
class OverflowTest extends OnVolume {
  @Test
  void aCopyWhoseDataFitsButWhoseOverflowDoesNotIsRefusedBeforehand() throws IOException {
    Path tree = emptyFiles("tree", 800);
    leaveFree(100 << 10);

    assertThat(failsAndChangesNothing("put", tree, "/t"))
        .contains("No space left on the NAND", "Nothing was changed", "metadata that overflows");
  }

  @Test
  void dfSaysWhatCanStillBeWritten() throws IOException {
    cli.ok("put", emptyFiles("tree", 800), "/t");
    assertThat(df("overflowBytes")).isPositive();
    leaveFree(200 << 10);
    long promised = df("freeFiles");
    assertThat(cli.ok("df", "-i")).containsPattern("803 +" + TextTable.count(promised));

    directly(
        volume -> {
          long made = 0;
          try {
            for (; ; made++) {
              volume.mkdir("/d" + made, Access.DIRECTORY);
            }
          } catch (VolumeException full) {
            assertThat(made).isBetween(promised * 9 / 10, promised * 3 / 2);
          }
        });
    assertThat(df("freeFiles")).isLessThan(10);
  }

  @Test
  void theLastFreeByteCanBeWrittenAndGapsInTheMetadataStillTakeFiles() throws IOException {
    cli.ok("put", emptyFiles("tree", 800), "/t");
    directly(
        volume -> {
          for (int i = 0; i < 800; i += 2) {
            volume.unlink("/t/file" + i);
          }
        });
    leaveFree(0);
    // Under 2 KiB of metadata was set aside for the file's name and the gaps of its map, at five
    // times that of NAND. How much of it is free again depends on the hashes of the names.
    assertThat(df("nandTotal") - df("nandUsed")).isLessThanOrEqualTo(12 << 10);

    cli.ok("put", emptyFiles("few", 30), "/few");
  }

  private void leaveFree(int bytes) throws IOException {
    int size = (int) (df("nandTotal") - df("nandUsed")) - bytes;
    cli.ok("put", HostTree.write(temp.resolve("filler"), size), "/filler");
  }

  private long df(String key) {
    return cli.json("df").get(key).getAsLong();
  }

  private Path emptyFiles(String name, int count) throws IOException {
    Path tree = Files.createDirectory(temp.resolve(name));
    for (int i = 0; i < count; i++) {
      Files.createFile(tree.resolve("file" + i));
    }
    return tree;
  }
}
