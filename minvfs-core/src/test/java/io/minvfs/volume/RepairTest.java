package io.minvfs.volume;

import static io.minvfs.volume.Rig.assertFails;
import static io.minvfs.volume.Rig.bytes;
import static org.assertj.core.api.Assertions.assertThat;

import io.minvfs.Layout;
import io.minvfs.check.Fsck;
import io.minvfs.data.map.FileOffsets;
import io.minvfs.engine.Engine;
import io.minvfs.error.Errno;
import io.minvfs.hal.Ecc;
import io.minvfs.heap.Kind;
import io.minvfs.heap.NvramRecord;
import io.minvfs.tree.Inode;
import io.minvfs.tree.Ledger;
import io.minvfs.tree.Name;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

/** Gives fsck one known fault at a time, and holds a repair to exactly what that fault costs. */
class RepairTest {
  private interface Fault {
    void apply(Engine engine, Inode file) throws IOException;
  }

  private static final int PAGES = 200;
  private static final byte[] CONTENTS = bytes(1, PAGES * 512);

  private Rig rig;
  private int fileNumber;

  @OnBothLayouts
  void contradictionsUnderValidChecksumsAreFoundAndMended(Layout layout) throws IOException {
    Map<String, Fault> faults =
        Map.of(
            "link count", (engine, file) -> file.add(Inode.LINKS, 1),
            "pages but counts", (engine, file) -> file.add(Inode.PAGES, -1),
            "the ledger counts", (engine, file) -> engine.ledger.add(Ledger.FILES, 1),
            "nothing leads to", (engine, file) -> engine.heap.allocate(Kind.TARGET, 40),
            "live pages differ", (engine, file) -> engine.flash.use(0, 1));
    for (Map.Entry<String, Fault> fault : faults.entrySet()) {
      Engine engine = populate(layout);
      fault.getValue().apply(engine, engine.tree.inode(fileNumber));
      engine.store.commit();
      engine.stop();
      assertThat(repair(false).problems()).anyMatch(problem -> problem.contains(fault.getKey()));
      assertThat(rig.read("/dir/file")).as(fault.getKey()).isEqualTo(CONTENTS);
    }
  }

  @OnBothLayouts
  void derivedStructuresAreRebuiltWithNothingLost(Layout layout) throws IOException {
    Engine engine = populate(layout);
    wipe(0, 30);
    wipe(engine.regions.superblock(), engine.regions.heap() - engine.regions.superblock() + 30);
    assertFails(Errno.ENODEV, "fsck --repair", rig::mount);
    assertThat(repair(true).lost()).isEmpty();
    assertThat(rig.read("/dir/file")).isEqualTo(CONTENTS);
    assertThat(rig.read("/small")).isEqualTo(bytes(2, 100));
  }

  @OnBothLayouts
  void aLostInodeCostsThatFileAlone(Layout layout) throws IOException {
    populate(layout);
    wipe(fileNumber + 8, 4);
    assertThat(repair(false).lost()).containsExactly("/dir/file: all of it");
    assertThat(rig.volume.list("/dir")).isEmpty();
    assertThat(rig.volume.space().nandUsed()).isEqualTo(512);
  }

  @OnBothLayouts
  void aLostNameOrDirectoryLeavesTheFileInLostAndFound(Layout layout) throws IOException {
    Engine engine = populate(layout);
    int directory = engine.tree.names().find(engine.tree.root(), Name.of("dir")).inode();
    wipe(directory + 8, 4);
    String shelter = "/lost+found/#" + fileNumber + "-file";
    assertThat(repair(false).lost())
        .containsExactly(
            "/dir: all of it", "'file': the directory that held it; the rest is now " + shelter);
    assertThat(rig.read(shelter)).isEqualTo(CONTENTS);

    engine = populate(layout);
    wipe(engine.tree.names().find(engine.tree.root(), Name.of("dir")).address() + 2, 4);
    assertThat(repair(false).lost())
        .containsExactly(
            "/: names in this directory that cannot be read, at least 1",
            "inode " + directory + ": its name; the rest is now /lost+found/#" + directory);
    assertThat(rig.read("/lost+found/#" + directory + "/file")).isEqualTo(CONTENTS);
  }

  @OnBothLayouts
  void aLostFileOffsetCostsItsOwnPagesAndNotThoseBelowIt(Layout layout) throws IOException {
    Engine engine = populate(layout);
    Inode file = engine.tree.inode(fileNumber);
    List<NvramRecord> records = new ArrayList<>();
    engine.data.map().treeOf(file).forEach(records::add);
    assertThat(records).hasSizeGreaterThan(3);
    NvramRecord root = engine.store.get(file.get(Inode.CONTENT), FileOffsets.KINDS);
    int next = records.indexOf(root) + 1;
    int from = 512 * root.getInt(FileOffsets.FIRST_INDEX);
    int to =
        512 * (next < records.size() ? records.get(next).getInt(FileOffsets.FIRST_INDEX) : PAGES);
    wipe(root.address() + 2, 4);
    assertLosesOnly(from, to, repair(false));
  }

  @OnBothLayouts
  void anUnreadablePageBecomesAListedHole(Layout layout) throws IOException {
    Engine engine = populate(layout);
    int page = engine.data.map().runAt(engine.tree.inode(fileNumber), 7).page();
    rig.sim.faults().setBitErrors(page, Ecc.UNCORRECTABLE);
    assertLosesOnly(7 * 512, 8 * 512, repair(true));
  }

  @Test
  void aLostPatchTakesItsFileOutOfItsPlace() throws IOException {
    Engine engine = populate(Layout.COMPACT);
    wipe(engine.ledger.get(Ledger.PATCHES) + 30, 4);
    assertThat(repair(false).lost()).singleElement().asString().startsWith("/small: 1 recent");
    assertFails(Errno.ENOENT, () -> rig.read("/small"));
  }

  private void assertLosesOnly(int from, int to, Fsck.Report report) throws IOException {
    String shelter = "/lost+found/#" + fileNumber + "-file";
    assertThat(report.lost())
        .containsExactly(
            "/dir/file: bytes " + from + " to " + (to - 1) + "; the rest is now " + shelter);
    byte[] expected = CONTENTS.clone();
    Arrays.fill(expected, from, to, (byte) 0);
    assertThat(rig.read(shelter)).isEqualTo(expected);
    assertFails(Errno.ENOENT, () -> rig.read("/dir/file"));
  }

  /** Makes a small file and a scattered one, unmounts, and opens the engine on them. */
  private Engine populate(Layout layout) throws IOException {
    rig = Rig.small(layout);
    rig.volume.mkdir("/dir", Access.DIRECTORY);
    for (int page = PAGES - 1; page >= 0; page--) {
      rig.write(
          "/dir/file", 512L * page, Arrays.copyOfRange(CONTENTS, 512 * page, 512 * page + 512));
    }
    rig.write("/small", 0, bytes(2, 100));
    fileNumber = (int) rig.volume.stat("/dir/file", true).inode();
    rig.volume.close();
    return rig.openEngine();
  }

  private void wipe(int address, int length) throws IOException {
    rig.sim.nvram().write(address, new byte[length], 0, length);
  }

  private Fsck.Report repair(boolean readData) throws IOException {
    Fsck.Report report = Fsck.repair(rig.sim.nvram(), rig.sim.nand(), readData);
    assertThat(report.problems()).isNotEmpty();
    rig.mount();
    rig.assertClean();
    return report;
  }
}
