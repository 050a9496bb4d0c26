package io.minvfs.volume;

import static io.minvfs.volume.Rig.assertFails;
import static io.minvfs.volume.Rig.bytes;
import static org.assertj.core.api.Assertions.assertThat;

import io.minvfs.Layout;
import io.minvfs.check.Fsck;
import io.minvfs.engine.Engine;
import io.minvfs.error.Errno;
import io.minvfs.error.VolumeException;
import io.minvfs.tree.Inode;
import io.minvfs.tree.Xattr;
import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;

/** Special files, long targets and extended attributes: through cuts, damage and repair. */
class KindsOfFileTest {
  private interface Change {
    void apply(Volume volume) throws IOException;
  }

  private static final String TARGET = "é".repeat(2047) + "x";

  @OnBothLayouts
  void everyKindLastsAndIsFreedWhole(Layout layout) throws IOException {
    Rig rig = Rig.small(layout);
    long empty = rig.volume.space().nvramUsed();
    populate(rig.volume);
    rig.cutAndMount();
    assertThat(rig.volume.stat("/dev", true))
        .extracting(Stat::type, Stat::device, Stat::size)
        .containsExactly(FileType.BLOCK_DEVICE, 0xFEDC_BA98, 0L);
    assertThat(rig.volume.stat("/d/socket", true).type()).isEqualTo(FileType.SOCKET);
    assertThat(rig.volume.readLink("/link")).isEqualTo(TARGET);
    assertFails(Errno.ENXIO, () -> rig.open("/dev", Set.of()));
    assertFails(Errno.ENAMETOOLONG, () -> rig.volume.symlink(TARGET + "x", "/l", Access.FILE));
    rig.assertClean();
    for (String path : List.of("/dev", "/d/socket", "/link", "/file")) {
      rig.volume.unlink(path);
    }
    rig.volume.rmdir("/d");
    rig.volume.rmdir("/e");
    assertThat(rig.volume.space().nvramUsed()).isEqualTo(empty);
  }

  @OnBothLayouts
  void aCutLeavesAllOfAChangeOrNone(Layout layout) throws IOException {
    NewFile withTwo =
        NewFile.of(FileType.DIRECTORY, Access.DIRECTORY)
            .withXattrs(new TreeMap<>(Map.of("user.a", bytes(4, 9), "user.b", bytes(5, 200))));
    List<Change> changes =
        List.of(
            volume -> volume.symlink("t".repeat(700), "/new", Access.FILE),
            volume -> volume.create("/new", withTwo),
            volume -> volume.xattrs("/file", true).set("user.long", bytes(6, 600)),
            volume -> volume.xattrs("/file", true).set("user.long", bytes(7, 6)),
            volume -> volume.xattrs("/file", true).remove("user.long"),
            volume -> volume.unlink("/file"),
            volume -> volume.exchange("/d", "/e"));
    Rig start = new Rig(layout, 32 << 10, Rig.SMALL);
    populate(start.volume);
    start.volume.close();
    for (Change change : changes) {
      Rig whole = mountCopy(start);
      String before = describe(whole.volume);
      long steps = whole.sim.steps();
      change.apply(whole.volume);
      steps = whole.sim.steps() - steps;
      String after = describe(whole.volume);
      assertThat(after).isNotEqualTo(before);
      // A step is a byte, and cuts within one log record end alike.
      for (long cut = 0; cut < steps; cut += 23) {
        Rig rig = mountCopy(start);
        rig.sim.cutPowerAfter(cut);
        try {
          change.apply(rig.volume);
        } catch (VolumeException e) {
          assertThat(rig.sim.hasPower()).as(e.toString()).isFalse();
        }
        rig.cutAndMount();
        rig.assertClean();
        assertThat(describe(rig.volume)).isIn(before, after);
      }
    }
  }

  @OnBothLayouts
  void aRepairKeepsEveryKind(Layout layout) throws IOException {
    Rig rig = Rig.small(layout);
    populate(rig.volume);
    String before = describe(rig.volume);
    assertThat(repairAfterWiping(rig, unmount(rig).regions.ledger())).isEmpty();
    assertThat(describe(rig.volume)).isEqualTo(before);
  }

  @OnBothLayouts
  void aLostAttributeTakesItsFileOutOfItsPlaceAndCostsNoOther(Layout layout) throws IOException {
    for (boolean chunk : List.of(true, false)) {
      Rig rig = Rig.small(layout);
      populate(rig.volume);
      int number = (int) rig.volume.stat("/file", true).inode();
      Engine engine = unmount(rig);
      Xattr lost = engine.tree.xattrs().of(engine.tree.inode(number)).get(0);
      String shelter = "/lost+found/#" + number + "-file";
      String loss =
          chunk
              ? "its extended attribute user.long"
              : "extended attributes that cannot be read, at least 1";
      assertThat(repairAfterWiping(rig, chunk ? lost.firstChunk() : lost.address()))
          .containsExactly("/file: " + loss + "; the rest is now " + shelter);
      assertThat(rig.volume.xattrs(shelter, true).names()).containsExactly("user.short");
    }
  }

  @OnBothLayouts
  void aLostChunkCostsItsSymlink(Layout layout) throws IOException {
    Rig rig = Rig.small(layout);
    populate(rig.volume);
    int number = (int) rig.volume.stat("/link", false).inode();
    int chunk = unmount(rig).tree.inode(number).get(Inode.CONTENT);
    assertThat(repairAfterWiping(rig, chunk)).containsExactly("/link: all of it");
  }

  private static void populate(Volume volume) throws IOException {
    volume.mkdir("/d", Access.DIRECTORY);
    volume.mkdir("/e", Access.DIRECTORY);
    volume.create("/d/socket", NewFile.of(FileType.SOCKET, Access.FILE));
    volume.create("/dev", NewFile.device(FileType.BLOCK_DEVICE, Access.FILE, 0xFEDC_BA98));
    volume.symlink(TARGET, "/link", Access.FILE);
    volume.xattrs("/link", false).set("trusted.on a link", bytes(1, 20));
    volume.create("/file", NewFile.of(FileType.REGULAR, Access.FILE));
    volume.xattrs("/file", true).set("user.short", bytes(2, 20));
    volume.xattrs("/file", true).set("user.long", bytes(3, 700));
  }

  private static String describe(Volume volume) throws IOException {
    Map<String, String> files = new TreeMap<>();
    for (DirectoryEntry entry : volume.list("/")) {
      Stat stat = volume.stat(entry.name(), false);
      StringBuilder text = new StringBuilder(stat.type() + " " + stat.device());
      volume
          .xattrs(entry.name(), false)
          .all()
          .forEach((name, value) -> text.append(name).append(Arrays.hashCode(value)));
      text.append(stat.type() == FileType.SYMLINK ? volume.readLink(entry.name()).hashCode() : 0);
      text.append(stat.type() == FileType.DIRECTORY ? volume.list(entry.name()).size() : 0);
      files.put(entry.name(), text.toString());
    }
    // Asking finishes what a cut left to be freed, so a leak shows in the total.
    return files + " " + volume.space().nvramUsed();
  }

  private static Rig mountCopy(Rig original) throws IOException {
    Rig copy = new Rig(original.sim.copy());
    copy.mount();
    return copy;
  }

  private static Engine unmount(Rig rig) throws IOException {
    rig.volume.close();
    return rig.openEngine();
  }

  private static List<String> repairAfterWiping(Rig rig, int record) throws IOException {
    rig.sim.nvram().write(record + 2, new byte[4], 0, 4);
    Fsck.Report report = Fsck.repair(rig.sim.nvram(), rig.sim.nand(), false);
    assertThat(report.problems()).isNotEmpty();
    rig.mount();
    rig.assertClean();
    return report.lost();
  }
}
