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
    Path tree = emptyFiles("tree", 1500);
    leaveFree(100 << 10);

    assertThat(failsAndChangesNothing("put", tree, "/t"))
        .contains("No space left on the NAND", "Nothing was changed", "metadata that overflows");
  }

  @Test
  void dfSaysWhatCanStillBeWritten() throws IOException {
    cli.ok("put", emptyFiles("tree", 1000), "/t");
    assertThat(df("overflowBytes")).isPositive();
    leaveFree(200 << 10);
    long promised = df("freeFiles");
    assertThat(cli.ok("df", "-i")).containsPattern("1,003 +" + TextTable.count(promised));

    directly(
        volume -> {
          long made = 0;
          try {
            for (; ; made++) {
              volume.mkdir("/d" + made, Access.DIRECTORY);
            }
          } catch (VolumeException full) {
            // The overflow borrows whole blocks, which shows on so small a NAND.
            assertThat(made).isBetween(promised * 3 / 4, promised * 3 / 2);
          }
        });
    assertThat(df("freeFiles")).isLessThan(10);
  }

  @Test
  void theLastFreeByteCanBeWritten() throws IOException {
    cli.ok("put", emptyFiles("tree", 1000), "/t");
    putText("/filler", "");
    leaveFree(0);

    assertThat(df("nandUsed")).isEqualTo(df("nandTotal"));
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
