package io.minvfs.sim.wire;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;

import io.minvfs.hal.Ecc;
import io.minvfs.hal.NandGeometry;
import io.minvfs.hal.chip.Catalogue;
import io.minvfs.hal.spi.GaugedNand;
import io.minvfs.hal.spi.SpiNand;
import io.minvfs.sim.Simulator;
import io.minvfs.sim.Timing;
import java.io.IOException;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** An unlisted NAND of 64 blocks, whose board file may claim another number. */
class GaugedNandTest {
  private final Simulator simulator =
      Simulator.inMemory(1, new NandGeometry(2048, 64, 64), Timing.SPI);
  private final byte[] data = new byte[2048];
  private final byte[] tag = new byte[16];

  @AfterEach
  void noRuleWasBroken() {
    assertThat(simulator.violations()).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(ints = {72, 128, 1024})
  void dataShowsTheSizeAndStaysReadable(int claimed) throws IOException {
    store(3, 7);
    simulator.cutPowerAfter(0);
    GaugedNand nand = open(claimed);
    assertThat(nand.read(3 * 64, data, 0, tag)).isEqualTo(Ecc.CLEAN);
    assertThat(tag[0]).isEqualTo((byte) 7);
    assertRefused(() -> nand.copyLastRead(0), claimed);
    assertRefused(() -> nand.erase(67), claimed);
    assertRefused(() -> nand.program(0, data, 0, tag), claimed);
    assertRefused(nand::proveSize, claimed);
  }

  @Test
  void factoryMarkersShowTheSize() throws IOException {
    simulator.faults().markFactoryBad(13);
    simulator.faults().markFactoryBad(40);
    simulator.cutPowerAfter(0);
    assertRefused(() -> open(128).isFactoryBad(0), 128);
    open(64).proveSize();
  }

  @ParameterizedTest
  @ValueSource(ints = {72, 128, 1024})
  void aBlankChipIsMeasuredAtItsFirstEraseAndStaysBlank(int claimed) throws IOException {
    open(claimed).requireSize();
    assertThat(simulator.steps()).isZero();
    assertRefused(() -> open(claimed).proveSize(), claimed);
    assertRefused(() -> open(claimed).erase(70), claimed);
    for (int block = 0; block < 64; block++) {
      assertThat(simulator.faults().holdsData(block * 64)).isFalse();
    }
  }

  @ParameterizedTest
  @ValueSource(ints = {8, 12, 48, 64})
  void aTrueOrModestClaimCostsAtMostOneMark(int claimed) throws IOException {
    GaugedNand nand = open(claimed);
    for (int block = 0; block < claimed; block++) {
      assertThat(nand.erase(block)).isTrue();
      assertThat(nand.program(block * 64, data, 0, tag)).isTrue();
    }
    assertThat(simulator.cost().nandPrograms()).isBetween((long) claimed, claimed + 1L);
  }

  @Test
  void twoBadBlocksThatAreTwinsByChanceAreNoWrap() throws IOException {
    simulator.faults().markFactoryBad(0);
    simulator.faults().markFactoryBad(32);
    open(64).proveSize();
  }

  @Test
  void aCopyOfAPageInItsTwinIsNoWrap() throws IOException {
    store(3, 7);
    store(35, 7);
    store(4, 8);
    simulator.cutPowerAfter(0);
    open(64).proveSize();
  }

  @Test
  void blocksThatAreAllAlikeAreNoWrap() throws IOException {
    for (int block = 0; block < 64; block++) {
      store(block, 7);
    }
    open(64).proveSize();
    assertRefused(() -> open(128).proveSize(), 128);
  }

  private void store(int block, int first) throws IOException {
    byte[] own = new byte[16];
    own[0] = (byte) first;
    simulator.nand().program(block * 64, data, 0, own);
  }

  private GaugedNand open(int claimed) throws IOException {
    return new GaugedNand(
        SpiNand.open(
            WireNand.disguised(simulator, "GD5F2GQ5UE").connect("spi", 1_000_000),
            Catalogue.unlistedNand(new NandGeometry(2048, 64, claimed), "")),
        "spi");
  }

  private static void assertRefused(ThrowingCallable call, int claimed) {
    assertThatIOException().isThrownBy(call).withMessageContaining("has 64 blocks, not " + claimed);
  }
}
