package io.minvfs.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.minvfs.cli.console.ExitStatus;
import io.minvfs.hal.Ecc;
import io.minvfs.hal.NandGeometry;
import io.minvfs.sim.Faults;
import io.minvfs.sim.Simulator;
import io.minvfs.sim.Timing;
import java.io.IOException;
import java.util.Arrays;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class ScrubTest extends OnVolume {
  private static final NandGeometry NAND = new NandGeometry(2048, 64, 64);
  private static final int PAGES = 100;

  @BeforeEach
  void storeAFile() throws IOException {
    cli.ok("put", HostTree.write(temp.resolve("file"), PAGES * 2048), "/file");
  }

  @Test
  void aSoundVolumeIsReadAndNothingMoves() {
    assertThat(cli.json("scrub").toString())
        .isEqualTo("{\"pages\":100,\"rewritten\":0,\"problems\":[]}");
    assertThat(cli.ok("scrub")).contains("100 pages", "Nothing is lost");
  }

  @Test
  void aFadingPageIsRewrittenBeforeItIsLost() throws IOException {
    int page = pageOf(70);
    spoil(faults -> faults.setBitErrors(page, Ecc.NEAR_LIMIT));

    assertThat(cli.json("scrub").get("rewritten").getAsInt()).isBetween(1, 64);

    spoil(faults -> faults.setBitErrors(page, Ecc.UNCORRECTABLE));
    assertThat(cli.run("cat", "/file").output().toByteArray())
        .isEqualTo(HostTree.randomBytes(PAGES * 2048));
    assertThat(cli.json("scrub").get("rewritten").getAsInt()).isZero();
  }

  @Test
  void lostRangesAreNamedUntilTheFileIsRemoved() throws IOException {
    int ruined = pageOf(3);
    int silent = pageOf(90);
    spoil(faults -> faults.setBitErrors(ruined, Ecc.UNCORRECTABLE));
    spoil(faults -> faults.corruptSilently(silent));

    Cli.Result result = cli.run("scrub", "--json");
    assertThat(result.status()).isEqualTo(ExitStatus.FAILED);
    assertThat(result.json().getAsJsonArray("problems").toString())
        .contains("/file", "6144", "184320");
    assertThat(cli.fails("scrub")).contains("2 problems");

    cli.ok("rm", "/file");
    cli.ok("scrub");
  }

  private interface Fault {
    void inject(Faults faults) throws IOException;
  }

  private void spoil(Fault fault) throws IOException {
    try (Simulator chips = openChips()) {
      fault.inject(chips.faults());
    }
  }

  /** Returns the NAND page that holds a page of the file. */
  private int pageOf(int index) throws IOException {
    byte[] wanted =
        Arrays.copyOfRange(HostTree.randomBytes(PAGES * 2048), index * 2048, (index + 1) * 2048);
    byte[] found = new byte[2048];
    try (Simulator chips = openChips()) {
      for (int page = 0; page < NAND.pages(); page++) {
        chips.nand().readPart(page, 0, found, 0, found.length);
        if (Arrays.equals(found, wanted)) {
          return page;
        }
      }
    }
    throw new AssertionError("no page holds that data");
  }

  private Simulator openChips() throws IOException {
    return Simulator.inImage(image, 64 << 10, NAND, Timing.SPI);
  }
}
