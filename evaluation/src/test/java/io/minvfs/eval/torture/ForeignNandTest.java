package io.minvfs.eval.torture;

import static io.minvfs.eval.torture.Trials.OPTIONS;
import static io.minvfs.eval.torture.Trials.PAGE;
import static io.minvfs.eval.torture.Trials.SMALL;
import static io.minvfs.eval.torture.Trials.run;
import static io.minvfs.eval.torture.Trials.store;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.minvfs.Layout;
import io.minvfs.check.Fsck;
import io.minvfs.error.VolumeException;
import io.minvfs.hal.Nand;
import io.minvfs.hal.Nvram;
import io.minvfs.sim.Simulator;
import io.minvfs.volume.Access;
import io.minvfs.volume.OpenFile;
import io.minvfs.volume.OpenFlag;
import io.minvfs.volume.Volume;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

class ForeignNandTest {
  @ParameterizedTest
  @CsvSource({"COMPACT, 0", "COMPACT, 20", "PAPER, 0", "PAPER, 20"})
  void anotherVolumesNandIsNoticedBeforeAnythingOnItChanges(Layout layout, int ownPages)
      throws IOException {
    for (int foreignPages : new int[] {1, 20, 150}) {
      Simulator own = Trials.newChips();
      Simulator foreign = Trials.newChips();
      withAFile(own, layout, ownPages, 1);
      Trial owner = withAFile(foreign, layout, foreignPages, 2);

      Volume mixed = Volume.mount(own.nvram(), foreign.nand(), OPTIONS);
      assertThatThrownBy(() -> fill(mixed))
          .isInstanceOf(VolumeException.class)
          .hasMessageContaining("another volume");

      assertThat(foreign.violations()).isEmpty();
      run(owner.forkOnto(owner.rig), new Event.Finish());
    }
  }

  @ParameterizedTest
  @EnumSource
  void readsFromAnotherVolumesNandFailAndRepairGivesNothingUp(Layout layout) throws IOException {
    Simulator own = Trials.newChips();
    Simulator foreign = Trials.newChips();
    Trial trial = withAFile(own, layout, 20, 1);
    withAFile(foreign, layout, 20, 2);

    try (Volume mixed = Volume.mount(own.nvram(), foreign.nand(), OPTIONS)) {
      assertThat(UnreadablePages.of(mixed, "/file", Trials.expected(trial, "/file"))).hasSize(20);
    }
    assertThatThrownBy(() -> Fsck.repair(own.nvram(), foreign.nand(), true))
        .hasMessageContaining("another volume");

    run(trial.forkOnto(trial.rig), new Event.Finish());
  }

  @ParameterizedTest
  @CsvSource({"COMPACT, 0", "COMPACT, 20", "PAPER, 0", "PAPER, 20"})
  void noOneDamagedPageMakesAVolumeDisownItsNand(Layout layout, int ownPages) throws IOException {
    Simulator chips = Trials.newChips();
    withAFile(chips, layout, ownPages, 1);
    List<Integer> written = writtenPages(chips);
    assertThat(written).hasSizeGreaterThan(ownPages);
    for (int page : written) {
      Simulator damaged = chips.copy();
      damaged.faults().corruptSilently(page);
      try (Volume volume = Volume.mount(damaged.nvram(), damaged.nand(), OPTIONS)) {
        fill(volume);
      }
    }
  }

  @ParameterizedTest
  @EnumSource
  void oneSoundPageIsEnoughForAVolumeToKnowItsNand(Layout layout) throws IOException {
    Simulator chips = Trials.newChips();
    withAFile(chips, layout, 3, 1);
    List<Integer> written = writtenPages(chips);
    assertThat(written).hasSizeGreaterThan(3);
    for (int sound : written) {
      Nand damaged = Trials.newChips().nand();
      for (int page : written) {
        byte[] data = Op.Write.data(PAGE, page + 1);
        byte[] tag = Op.Write.data(Nand.TAG_BYTES, page + 1);
        if (page == sound) {
          chips.nand().read(page, data, 0, tag);
        }
        damaged.program(page, data, 0, tag);
      }
      try (Volume volume = Volume.mount(chips.copy().nvram(), damaged, OPTIONS)) {
        fill(volume);
      }
    }
  }

  @ParameterizedTest
  @EnumSource
  void aNandThatAnotherFileSystemWroteIsLeftAlone(Layout layout) throws IOException {
    Simulator own = Trials.newChips();
    Simulator foreign = Trials.newChips();
    withAFile(own, layout, 20, 1);
    for (int page = 0; page < SMALL.pages(); page++) {
      foreign
          .nand()
          .program(page, Op.Write.data(PAGE, page + 1), 0, Op.Write.data(Nand.TAG_BYTES, page + 1));
    }

    Volume mixed = Volume.mount(own.nvram(), foreign.nand(), OPTIONS);

    assertThatThrownBy(() -> fill(mixed)).hasMessageContaining("another volume");
    assertThat(foreign.cost().nandErases()).isZero();
  }

  @Test
  void aVolumeInOverflowNoticesAnotherNandAndRepairGivesNothingUp() throws IOException {
    Trial trial = overflowing(Trials.chipsThatCanOverflow(), 1);
    Nvram own = trial.rig.powerUp().nvram();
    Simulator used = Trials.chipsThatCanOverflow();
    overflowing(used, 2);

    for (Simulator foreign : List.of(used.copy(), Trials.chipsThatCanOverflow())) {
      Volume mixed = Volume.mount(own, foreign.nand(), OPTIONS);
      assertThat(Comparison.countUnreadable(mixed, trial.model())).isPositive();
      assertThatThrownBy(() -> fill(mixed)).hasMessageContaining("another volume");
      assertThatThrownBy(() -> Fsck.repair(own, foreign.nand(), true))
          .hasMessageContaining("another volume");
      assertThat(foreign.steps()).as("changes to the other NAND").isZero();
    }

    Volume whole = trial.forkOnto(trial.rig).volume();
    assertThat(Comparison.countUnreadable(whole, trial.model())).isZero();
    assertThat(whole.check(true)).isEmpty();
  }

  private static List<Integer> writtenPages(Simulator chips) throws IOException {
    List<Integer> written = new ArrayList<>();
    for (int page = 0; page < SMALL.pages(); page++) {
      if (chips.faults().holdsData(page)) {
        written.add(page);
      }
    }
    return written;
  }

  private static Trial overflowing(Simulator chips, long seed) throws IOException {
    Trial trial = Trial.format(new SimulatedRig(chips), Layout.COMPACT, OPTIONS, seed);
    Trials.overflow(trial);
    store(trial, "/file", 20 * PAGE);
    trial.volume().close();
    return trial;
  }

  private static Trial withAFile(Simulator chips, Layout layout, int pages, long seed)
      throws IOException {
    Trial trial = Trial.format(new SimulatedRig(chips), layout, OPTIONS, seed);
    store(trial, "/file", pages * PAGE);
    trial.volume().close();
    return trial;
  }

  private static void fill(Volume volume) throws IOException {
    for (int pass = 0; pass < 8; pass++) {
      try (OpenFile file =
          volume.open("/new", Set.of(OpenFlag.WRITE, OpenFlag.CREATE), Access.FILE)) {
        file.write(0, ByteBuffer.allocate((int) SMALL.bytes() / 4));
      }
    }
  }
}
