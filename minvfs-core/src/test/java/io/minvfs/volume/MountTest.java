package io.minvfs.volume;

import static io.minvfs.volume.Rig.assertFails;
import static io.minvfs.volume.Rig.bytes;
import static org.assertj.core.api.Assertions.assertThat;

import io.minvfs.Layout;
import io.minvfs.MountOptions;
import io.minvfs.check.Fsck;
import io.minvfs.check.Referee;
import io.minvfs.error.Errno;
import io.minvfs.flash.NandPort;
import io.minvfs.hal.NandGeometry;
import io.minvfs.journal.Corrections;
import io.minvfs.journal.NvramPort;
import io.minvfs.sim.Cost;
import io.minvfs.sim.Loss;
import io.minvfs.sim.Simulator;
import io.minvfs.sim.Timing;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.List;
import java.util.zip.CRC32C;
import org.junit.jupiter.api.Test;

class MountTest {
  @OnBothLayouts
  void mountDoesTheSameWorkOnAnEmptyAndAFullVolume(Layout layout) throws IOException {
    Rig rig = Rig.small(layout);
    rig.volume.close();
    Cost empty = rig.costOf(rig::mount);
    rig.write("/file", 0, new byte[0]);
    Cost emptyAfterCut = rig.costOf(rig::cutAndMount);
    for (int i = 0; rig.volume.space().usable() >= 4096; i++) {
      rig.write("/" + i, 0, bytes(i, 4096));
    }
    assertThat(rig.costOf(rig::cutAndMount)).isEqualTo(emptyAfterCut);
    rig.volume.close();
    assertThat(rig.costOf(rig::mount)).isEqualTo(empty);
    for (Cost cost : new Cost[] {empty, emptyAfterCut}) {
      assertThat(cost.nandReads() + cost.nandPrograms() + cost.nandErases() + cost.nvramWrites())
          .isZero();
      assertThat(cost.nvramReads()).isBetween(1L, 3L);
    }
  }

  @OnBothLayouts
  void aReadOnlyMountRecoversWithoutWriting(Layout layout) throws IOException {
    Rig rig = Rig.small(layout);
    rig.write("/file", 0, bytes(1, 700));
    rig.options = rig.options.withReadOnly(true);
    Cost cost =
        rig.costOf(
            () -> {
              rig.cutAndMount();
              assertThat(rig.read("/file")).isEqualTo(bytes(1, 700));
              assertFails(Errno.EROFS, () -> rig.volume.unlink("/file"));
              assertFails(Errno.EROFS, () -> rig.open("/file", Rig.CREATE));
              assertFails(Errno.EEXIST, () -> rig.volume.mkdir("/file", Access.DIRECTORY));
              rig.volume.close();
            });
    assertThat(cost.nvramWrites() + cost.nandPrograms() + cost.nandErases()).isZero();
  }

  @OnBothLayouts
  void aLaterFormatOrUnknownRequiredFeatureIsRefused(Layout layout) throws IOException {
    Rig rig = Rig.small(layout);
    rig.volume.close();
    setHeaderByte(rig, 12, 1);
    rig.mount();
    setHeaderByte(rig, 9, 4);
    assertFails(Errno.ENODEV, "features", rig::mount);
    setHeaderByte(rig, 6, 99);
    assertFails(Errno.ENODEV, "version 99", rig::mount);
    assertFails(
        Errno.ENODEV, "version 99", () -> Fsck.repair(rig.sim.nvram(), rig.sim.nand(), false));
  }

  @OnBothLayouts
  void blankOrOtherChipsAreRefused(Layout layout) throws IOException {
    Rig rig = Rig.small(layout);
    Simulator other = Simulator.inMemory(4096, new NandGeometry(512, 16, 65), Timing.SPI);
    MountOptions options = MountOptions.defaults();
    assertThat(Volume.isPresent(other.nvram(), other.nand())).isFalse();
    assertThat(Volume.isPresent(other.nvram(), rig.sim.nand())).isTrue();
    assertFails(Errno.ENODEV, "format", () -> Volume.mount(other.nvram(), other.nand(), options));
    assertFails(
        Errno.ENODEV, "65 NAND", () -> Volume.mount(rig.sim.nvram(), other.nand(), options));
    assertFails(
        Errno.ENOSPC, "too small", () -> Volume.format(other.nvram(), other.nand(), layout));
    assertThat(other.cost().nvramWrites() + other.cost().nandErases()).isZero();
  }

  @OnBothLayouts
  void formatKeepsEraseCountsAndRetiredBlocks(Layout layout) throws IOException {
    Rig rig = Rig.small(layout);
    rig.sim.faults().failEraseAfter(3);
    for (int i = 0; i < 20; i++) {
      rig.write("/file", 0, bytes(i, 100_000));
    }
    Usage before = rig.volume.usage();
    rig.volume.close();
    Volume.format(
        rig.sim.nvram(), rig.sim.nand(), layout == Layout.PAPER ? Layout.COMPACT : Layout.PAPER);
    rig.mount();
    assertThat(rig.volume.list("/")).isEmpty();
    assertThat(rig.volume.usage().badBlocks()).isEqualTo(before.badBlocks()).isEqualTo(1);
    assertThat(rig.volume.usage().meanErases()).isGreaterThan(before.meanErases()).isGreaterThan(3);
  }

  @OnBothLayouts
  void damageInTheMiddleOfTheLogIsNotTakenForItsEnd(Layout layout) throws IOException {
    Rig rig = Rig.small(layout);
    rig.volume.mkdir("/first", Access.DIRECTORY);
    rig.volume.mkdir("/second", Access.DIRECTORY);
    rig.sim.nvram().write(80, new byte[8], 0, 8);
    assertFails(Errno.EIO, "fsck --repair", rig::cutAndMount);
    assertThat(Fsck.repair(rig.sim.nvram(), rig.sim.nand(), false).lost())
        .singleElement()
        .asString()
        .contains("last changes");
    rig.mount();
    rig.assertClean();
  }

  @OnBothLayouts
  void anAbsentNvramIsNotCalledDamagedAndMayComeBack(Layout layout) throws IOException {
    Rig rig = Rig.small(layout);
    rig.write("/file", 0, bytes(1, 700));
    rig.remount();
    rig.sim.faults().loseNvram(Loss.ZEROS);
    assertFails(Errno.EIO, "does not answer", () -> rig.read("/file"));
    rig.sim.restorePower();
    assertThat(rig.read("/file")).isEqualTo(bytes(1, 700));
  }

  @Test
  void anNvramThatGoesWhileAFlipIsBeingProvedIsNotCalledBlank() throws IOException {
    Rig rig = Rig.small(Layout.COMPACT);
    rig.volume.close();
    NvramPort nvram = new NvramPort(rig.sim.nvram());
    Referee.open(nvram, new NandPort(rig.sim.nand()), rig.options);
    rig.sim.faults().loseNvram(Loss.ONES);
    assertThat(nvram.corrections().confirm(List.of(new Corrections.Flip(false, 0, 0)))).isNull();
  }

  private static void setHeaderByte(Rig rig, int offset, int value) throws IOException {
    byte[] header = new byte[56];
    rig.sim.nvram().read(0, header, 0, header.length);
    header[offset] = (byte) value;
    CRC32C crc = new CRC32C();
    crc.update(header, 0, 52);
    ByteBuffer.wrap(header).order(ByteOrder.LITTLE_ENDIAN).putInt(52, (int) crc.getValue());
    rig.sim.nvram().write(0, header, 0, header.length);
  }
}
