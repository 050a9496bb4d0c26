package io.minvfs.eval.torture;

import static io.minvfs.eval.torture.Trials.OPTIONS;
import static io.minvfs.eval.torture.Trials.PAGE;
import static io.minvfs.eval.torture.Trials.SMALL;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.minvfs.Layout;
import io.minvfs.check.Fsck;
import io.minvfs.error.Errno;
import io.minvfs.error.VolumeException;
import io.minvfs.eval.torture.model.Model;
import io.minvfs.eval.torture.model.Node;
import io.minvfs.journal.Header;
import io.minvfs.sim.Simulator;
import io.minvfs.volume.Access;
import io.minvfs.volume.DirectoryEntry;
import io.minvfs.volume.FileType;
import io.minvfs.volume.OpenFile;
import io.minvfs.volume.OpenFlag;
import io.minvfs.volume.Stat;
import io.minvfs.volume.Volume;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/**
 * Damages the NVRAM of well-used volumes, seed by seed. An unchecked exception or a hang fails a
 * test by itself, so the assertions are about wrong data and unreported loss.
 */
@Timeout(value = 5, unit = TimeUnit.MINUTES, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class DamagedNvramTest {
  private static final int VOLUMES = Integer.getInteger("minvfs.damagedVolumes", 8);
  private static final int DAMAGES_TO_EACH = 50;

  /** Made just before a cut. A damaged last journal record cannot be told from a torn one. */
  private static final String LAST_CHANGE = "/last";

  enum Subject {
    COMPACT,
    PAPER,
    OVERFLOWING
  }

  private interface Examination {
    /** Returns whether the damage showed. */
    boolean examine(Simulator damaged, Model model) throws IOException;
  }

  @ParameterizedTest
  @EnumSource
  void damageGivesErrorsAndNeverWrongDataEvenAfterMoreWrites(Subject subject) throws IOException {
    forEachDamage(subject, DamagedNvramTest::useWithoutRepair);
  }

  @ParameterizedTest
  @EnumSource
  void repairLeavesASoundVolumeAndListsAllThatItLost(Subject subject) throws IOException {
    forEachDamage(subject, DamagedNvramTest::repair);
  }

  @ParameterizedTest
  @EnumSource
  @Tag("exhaustive")
  void aRepairThatIsCutCanBeRunAgain(Subject subject) throws IOException {
    forEachDamage(subject, DamagedNvramTest::repairWithACut);
  }

  private static void forEachDamage(Subject subject, Examination examination) throws IOException {
    int noticed = Trials.inParallel(VOLUMES, seed -> damageOneVolume(subject, seed, examination));
    assertThat(noticed).isGreaterThan(VOLUMES * DAMAGES_TO_EACH / 4);
  }

  private static int damageOneVolume(Subject subject, int seed, Examination examination)
      throws IOException {
    int noticed = 0;
    SplittableRandom random = new SplittableRandom(seed);
    Simulator chips =
        subject == Subject.OVERFLOWING ? Trials.chipsThatCanOverflow() : Trials.newChips();
    Model model = use(chips, subject, random, seed % 4 == 3);
    for (int count = 0; count < DAMAGES_TO_EACH; count++) {
      Simulator damaged = chips.copy();
      String damage = damage(damaged, random);
      try {
        if (hitsBothHeaders(chips, damaged)) {
          requireRefusal(damaged);
        } else {
          noticed += examination.examine(damaged, model) ? 1 : 0;
        }
        assertThat(damaged.violations()).isEmpty();
      } catch (IOException | RuntimeException | AssertionError e) {
        throw new AssertionError("volume " + seed + " with " + damage + ": " + e, e);
      }
    }
    return noticed;
  }

  private static boolean hitsBothHeaders(Simulator whole, Simulator damaged) throws IOException {
    byte[] before = Trials.nvramOf(whole);
    byte[] after = Trials.nvramOf(damaged);
    return IntStream.of(0, Header.backupAddress(before.length))
        .noneMatch(
            at -> Arrays.equals(before, at, at + Header.BYTES, after, at, at + Header.BYTES));
  }

  /** The one damage past repair: with no header, nothing tells how to read the rest. */
  private static void requireRefusal(Simulator chips) {
    long steps = chips.steps();
    assertThatThrownBy(() -> Fsck.repair(chips.nvram(), chips.nand(), true))
        .isInstanceOfSatisfying(
            VolumeException.class, e -> assertThat(e.errno()).isEqualTo(Errno.ENODEV));
    assertThat(chips.steps()).as("writes of a refused repair").isEqualTo(steps);
  }

  private static Model use(
      Simulator chips, Subject subject, SplittableRandom random, boolean endInCut)
      throws IOException {
    Trial trial = Trials.format(chips, subject == Subject.PAPER ? Layout.PAPER : Layout.COMPACT);
    if (subject == Subject.OVERFLOWING) {
      Trials.run(trial, new Ballast.Metadata(1024));
    }
    for (int spell = 0; spell < 4; spell++) {
      Trials.churn(trial, new Generator(random, PAGE, SMALL.bytes() / 2), 100);
    }
    trial.remount();
    if (endInCut) {
      trial.perform(new Op.Mkdir(LAST_CHANGE));
      trial.perform(new Op.Rmdir(LAST_CHANGE));
      trial.cutNow();
    } else {
      trial.volume().close();
    }
    return trial.model();
  }

  /** Aims at bytes that are in use, and says what it did. */
  private static String damage(Simulator chips, SplittableRandom random) throws IOException {
    byte[] image = Trials.nvramOf(chips);
    int at = nonZero(image, random);
    int length = Math.min(image.length - at, 1 + random.nextInt(1 << random.nextInt(2, 10)));
    String what;
    switch (random.nextInt(6)) {
      case 0 -> {
        Arrays.fill(image, at, at + length, (byte) -random.nextInt(2));
        what = length + " equal bytes";
      }
      case 1 -> {
        System.arraycopy(Op.Write.data(length, at + 1), 0, image, at, length);
        what = length + " bytes of noise";
      }
      case 2 -> {
        int from = Math.min(image.length - length, nonZero(image, random));
        System.arraycopy(image, from, image, at, length);
        what = length + " bytes copied from " + from;
      }
      case 3 -> {
        for (int flips = 0; flips < 10; flips++) {
          image[nonZero(image, random)] ^= (byte) (1 << random.nextInt(8));
        }
        return flush(chips, image, "10 flipped bits");
      }
      default -> {
        // One would be corrected.
        image[at] ^= (byte) (3 << random.nextInt(7));
        what = "two flipped bits";
      }
    }
    return flush(chips, image, what + " at " + at);
  }

  private static String flush(Simulator chips, byte[] image, String what) throws IOException {
    chips.nvram().write(0, image, 0, image.length);
    return what;
  }

  private static int nonZero(byte[] image, SplittableRandom random) {
    return random.ints(0, image.length).filter(at -> image[at] != 0).findFirst().orElseThrow();
  }

  private static boolean useWithoutRepair(Simulator chips, Model model) throws IOException {
    int errors = 0;
    boolean clean = false;
    try {
      clean = Fsck.check(chips.nvram(), chips.nand(), true).problems().isEmpty();
      Volume volume = Volume.mount(chips.nvram(), chips.nand(), OPTIONS);
      errors += readAll(volume, model);
      errors += writeMore(volume);
      errors += readAll(volume, model);
      volume.close();
    } catch (VolumeException e) {
      assertThat(e.errno()).as("%s", e).isIn(Errno.EIO, Errno.ENODEV);
      errors++;
    }
    assertThat(clean && errors > 0).as("fsck missed damage that gave errors").isFalse();
    return errors > 0;
  }

  /** Returns how many paths give an I/O error. All else must be right. */
  private static int readAll(Volume volume, Model model) throws IOException {
    int errors = 0;
    for (Map.Entry<String, Node> path : model.paths().entrySet()) {
      try {
        Node node = path.getValue();
        errors += requireRight(volume, path.getKey(), node);
        if (node.isDirectory()) {
          assertThat(volume.list(path.getKey()))
              .extracting(DirectoryEntry::name)
              .containsExactlyInAnyOrderElementsOf(node.entries.keySet());
        }
      } catch (VolumeException e) {
        assertThat(e.errno()).as("%s: %s", path.getKey(), e).isEqualTo(Errno.EIO);
        errors++;
      }
    }
    return errors;
  }

  /** Returns the number of pages that give an I/O error. */
  private static int requireRight(Volume volume, String path, Node node) throws IOException {
    Stat stat = volume.stat(path, false);
    assertThat(stat.type()).as(path).isEqualTo(node.type);
    assertThat(new Access(stat.mode(), stat.uid(), stat.gid())).as(path).isEqualTo(node.access);
    Map<String, byte[]> xattrs = volume.xattrs(path, false).all();
    assertThat(xattrs.keySet()).as(path).isEqualTo(node.xattrs.keySet());
    xattrs.forEach((name, value) -> assertThat(value).as(path).isEqualTo(node.xattrs.get(name)));
    if (node.type == FileType.SYMLINK) {
      assertThat(volume.readLink(path)).as(path).isEqualTo(node.target);
    } else if (node.type == FileType.REGULAR) {
      assertThat(stat.size()).as(path).isEqualTo(node.contents.current().size());
      return UnreadablePages.of(volume, path, node.contents.current()).size();
    }
    return 0;
  }

  /** Writes and deletes enough to make the collector run. Returns how many passes fail. */
  private static int writeMore(Volume volume) throws IOException {
    int errors = 0;
    for (int pass = 0; pass < 12; pass++) {
      try (OpenFile file =
          volume.open("/more" + pass, Set.of(OpenFlag.WRITE, OpenFlag.CREATE), Access.FILE)) {
        volume.unlink("/more" + pass);
        file.write(0, ByteBuffer.allocate(20 * PAGE + 30));
      } catch (VolumeException e) {
        assertThat(e.errno()).as("%s", e).isIn(Errno.EIO, Errno.EROFS, Errno.ENOSPC);
        errors += e.errno() == Errno.ENOSPC ? 0 : 1;
      }
    }
    return errors;
  }

  private static boolean repair(Simulator chips, Model model) throws IOException {
    Fsck.Report report = Fsck.repair(chips.nvram(), chips.nand(), true);
    for (String path : missingAfterRepair(chips, model)) {
      assertThat(isListed(path, model, report.lost()))
          .as("%s is among the losses %s", path, report.lost())
          .isTrue();
    }
    return !report.problems().isEmpty();
  }

  private static boolean repairWithACut(Simulator chips, Model model) throws IOException {
    Simulator uncut = chips.copy();
    Fsck.repair(uncut.nvram(), uncut.nand(), true);
    long steps = uncut.steps();
    if (steps == 0) {
      return false;
    }
    chips.cutPowerAfter(
        new SplittableRandom(Arrays.hashCode(Trials.nvramOf(chips))).nextLong(steps));
    assertThatThrownBy(() -> Fsck.repair(chips.nvram(), chips.nand(), true))
        .isInstanceOf(IOException.class);
    chips.restorePower();
    Fsck.repair(chips.nvram(), chips.nand(), true);
    assertThat(missingAfterRepair(chips, model)).isEqualTo(missingAfterRepair(uncut, model));
    return true;
  }

  /** Requires a sound volume on which every old name that is left shows what it always did. */
  private static List<String> missingAfterRepair(Simulator chips, Model model) throws IOException {
    assertThat(Fsck.check(chips.nvram(), chips.nand(), true).problems()).isEmpty();
    List<String> missing = new ArrayList<>();
    try (Volume volume = Volume.mount(chips.nvram(), chips.nand(), OPTIONS)) {
      assertThat(writeMore(volume)).as("failed writes").isZero();
      for (Map.Entry<String, Node> path : model.paths().entrySet()) {
        try {
          assertThat(requireRight(volume, path.getKey(), path.getValue())).isZero();
        } catch (VolumeException e) {
          assertThat(e.errno()).as("%s: %s", path.getKey(), e).isEqualTo(Errno.ENOENT);
          missing.add(path.getKey());
        }
      }
      assertThat(volume.check(true)).isEmpty();
    }
    return missing;
  }

  /**
   * A path is listed if it or a directory above it is: as itself, or, when not even its inode is
   * left, as an unreadable name in its own directory.
   */
  private static boolean isListed(String path, Model model, List<String> lost) {
    for (String at = path; !at.isEmpty(); at = parentOf(at)) {
      List<String> own = subjectsFor(at, model);
      List<String> parent = subjectsFor(parentOf(at), model);
      for (String line : lost) {
        List<String> subjects = line.contains("names in this directory") ? parent : own;
        if (subjects.stream().anyMatch(line::startsWith)) {
          return true;
        }
      }
    }
    return false;
  }

  /** A lost name cannot be printed, so a line may begin with the inode or with another name. */
  private static List<String> subjectsFor(String path, Model model) {
    if (path.isEmpty()) {
      return List.of("/:");
    }
    Node node = model.paths().get(path);
    List<String> subjects = new ArrayList<>(List.of("inode " + node.inode + ":"));
    model
        .paths()
        .forEach(
            (other, same) -> {
              if (same.equals(node)) {
                subjects.add(other + ":");
                subjects.add("'" + other.substring(other.lastIndexOf('/') + 1) + "'");
              }
            });
    return subjects;
  }

  private static String parentOf(String path) {
    return path.substring(0, path.lastIndexOf('/'));
  }
}
