package io.minvfs.eval.layouts;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.within;

import io.minvfs.Layout;
import io.minvfs.eval.layouts.DesignComparison.Row;
import io.minvfs.eval.plan.FileSets;
import io.minvfs.hal.NandGeometry;
import io.minvfs.sim.Timing;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.OptionalLong;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The published worked values, and the rules for adding files up. */
class DesignComparisonTest {
  @Test
  void linkedListOfTheWorkedExample() {
    Row row = of("1x46", 2, 46).linkedList(30);
    assertThat(row.spaceBytes()).isEqualTo(60);
    assertThat(row.averageAccesses()).isCloseTo(64.0 / 46, within(1e-12));
  }

  @Test
  void inodeOfTheWorkedExample() {
    Row row = of("1x30", 4, 52).inode(12);
    assertThat(row.spaceBytes()).isEqualTo(60);
    assertThat(row.averageAccesses()).isCloseTo(2.2, within(1e-12));
  }

  @Test
  void filesWeighTheSameAndEmptyOnesTakeOnlyTheirHeader() {
    Row row = of("1x30,3x1,5x0", 4, 52).inode(12);
    assertThat(row.spaceBytes()).isEqualTo(60 + 3 * 24 + 5 * 12);
    assertThat(row.averageAccesses()).isCloseTo((2.2 + 3 * 2) / 4, within(1e-12));
    assertThat(of("2x0").linkedList(30).spaceBytes()).isEqualTo(60);
    assertThat(of("2x0").linkedList(30).averageAccesses()).isZero();
  }

  @Test
  void refusesWhatTheParametersCannotReach() {
    assertThat(of("1x156", 4, 156).inode(12).spaceBytes()).isEqualTo(12 * (1 + 13 + 1 + 4));
    assertThatIllegalArgumentException()
        .isThrownBy(() -> of("1x30", 4, 157).inode(12))
        .withMessageContaining("reaches 156 bytes, not 157");
    assertThatIllegalArgumentException()
        .isThrownBy(() -> of("1x53", 4, 52))
        .withMessageContaining("--max-file-size");
    assertThatIllegalArgumentException().isThrownBy(() -> of("1x5").linkedList(4));
    assertThatIllegalArgumentException().isThrownBy(() -> of("0x5"));
    assertThat(of("1x17G").ffs(1024)).isEmpty();
  }

  @Test
  void theLargestInputsStayExact() {
    DesignComparison comparison = of("1x1024T");
    assertThat(comparison.linkedList(5).spaceBytes()).isEqualTo(5L << 50);
    assertThat(comparison.inode(64 << 20).spaceBytes()).isEqualTo((1L << 50) + (64 << 20));
  }

  @Test
  void ffsAndHermesMetadata() {
    DesignComparison comparison = of("1x12K,1x13K");
    assertThat(comparison.ffs(1024).orElseThrow().metadataPerFile()).isEqualTo(512 + 1024 / 2.0);
    assertThat(comparison.ffs(4096).orElseThrow().metadataPerFile()).isEqualTo(512);
    assertThat(comparison.hermes(1024).metadataPerFile()).isEqualTo(44 + 4 * 12.5);
    assertThat(comparison.hermes(4096).metadataOnFull(1000 * 28 * 1024)).hasValue(1000 * (56 + 60));
  }

  @Test
  void hermesSpeedUp() {
    assertThat(Timings.PUBLISHED.hermesSpeedUp()).isCloseTo(3.35, within(0.005));
  }

  @Test
  void memfisWasteAndTimes() {
    assertThat(of("1x125K").memfis().spaceBytes() - 125 * 1024).isEqualTo(899 * 1024);
    Timings published = Timings.PUBLISHED;
    assertThat(of("1000x1K").memfisBestSeconds(published)).isCloseTo(0.11, within(1e-9));
    assertThat(of("1000x1K").memfisWorstSeconds(published)).isCloseTo(10.1, within(1e-9));
    assertThat(of("1x1000K").memfisBestSeconds(published)).isCloseTo(0.11, within(1e-9));
    assertThat(of("1x1000K").memfisWorstSeconds(published)).isCloseTo(2.6, within(1e-9));
  }

  @Test
  void aBoardsTimingsAreThoseOfItsModel() throws IOException {
    Timings board = Timings.ofBoard(Timing.PARALLEL, 1024, new NandGeometry(512, 32, 8));
    assertThat(board.diskSeconds()).isCloseTo(200e-6 + 528 * 50e-9, within(1e-12));
    assertThat(board.mramReadSeconds()).isCloseTo(44 * 50e-9, within(1e-12));
    assertThat(board.seekSeconds()).isCloseTo(15e-6 + 16 * 50e-9, within(1e-12));
    assertThat(512 / board.bytesPerSecond()).isCloseTo(15e-6 + 528 * 50e-9, within(1e-12));
  }

  @Test
  void minvfsCountsWhatTheFilesAdd() {
    Row row = of("4x17K").minvfs(Layout.PAPER, new NandGeometry(512, 32, 2169), 1 << 20, 12);
    assertThat(row.metadataPerFile()).isEqualTo(3 * 140);
    assertThat(row.spaceBytes()).isEqualTo(4 * (17 * 1024 + 3 * 140));
  }

  @Test
  void sweepLeavesOutBlocksThatCannotReach(@TempDir Path directory) throws IOException {
    new Sweep(of("1x100")).writeTo(directory);
    assertThat(Files.readAllLines(directory.resolve("sweep.csv")))
        .contains("linked-list,32,128,16,2.32", "inode,64,192,64,2")
        .noneMatch(line -> line.startsWith("inode,32,"));
    assertThat(directory.resolve("space.svg")).content().contains("64 KiB", "linked-list");
    assertThat(directory.resolve("accesses.svg")).content().contains("Blocks touched");
  }

  private static DesignComparison of(String files) {
    return new DesignComparison(FileSets.ofText(files, 12), 4, OptionalLong.empty());
  }

  private static DesignComparison of(String files, long pointerSize, long largest) {
    return new DesignComparison(FileSets.ofText(files, 12), pointerSize, OptionalLong.of(largest));
  }
}
