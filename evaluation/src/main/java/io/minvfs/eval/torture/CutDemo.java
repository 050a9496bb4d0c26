package io.minvfs.eval.torture;

import io.minvfs.MountOptions;
import io.minvfs.check.Fsck;
import io.minvfs.sim.Cost;
import io.minvfs.sim.Simulator;
import io.minvfs.volume.Access;
import io.minvfs.volume.OpenFile;
import io.minvfs.volume.OpenFlag;
import io.minvfs.volume.Volume;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Set;

/**
 * One power cut and the recovery, small enough to tell as a story: a logger makes durable appends
 * until the power fails in the middle of one, and the volume is mounted again.
 *
 * @param acknowledged the records whose append had returned
 * @param recovered the whole, correct records found afterwards
 * @param mount the work of the mount after the cut
 * @param problems fsck's findings, and any record that is lost or wrong; empty if all is well
 */
public record CutDemo(int acknowledged, int recovered, Cost mount, List<String> problems) {
  /** The size of each record. */
  public static final int RECORD_BYTES = 64;

  private static final String LOG = "/sensor.log";
  private static final int STEPS_TO_CUT = 100_003;

  /** Runs on the unmounted volume that the chips hold, and leaves {@code /sensor.log} on it. */
  public static CutDemo run(Simulator chips) throws IOException {
    int acknowledged = logUntilCut(chips);
    chips.restorePower();
    List<String> problems =
        new ArrayList<>(Fsck.check(chips.nvram(), chips.nand(), false).problems());
    Cost before = chips.cost();
    try (Volume volume = Volume.mount(chips.nvram(), chips.nand(), MountOptions.defaults())) {
      Cost mount = chips.cost().minus(before);
      try (OpenFile log = volume.open(LOG, Set.of(), Access.FILE)) {
        int recovered = intactRecords(log);
        if (recovered < acknowledged || log.size() != (long) recovered * RECORD_BYTES) {
          problems.add("record " + recovered + " of " + LOG + " is lost or wrong");
        }
        return new CutDemo(acknowledged, recovered, mount, List.copyOf(problems));
      }
    }
  }

  private static int logUntilCut(Simulator chips) throws IOException {
    // Nothing here is closed: the program dies with the power.
    Volume volume = Volume.mount(chips.nvram(), chips.nand(), MountOptions.defaults());
    Set<OpenFlag> flags =
        Set.of(OpenFlag.WRITE, OpenFlag.CREATE, OpenFlag.TRUNCATE, OpenFlag.DSYNC);
    OpenFile log = volume.open(LOG, flags, Access.FILE);
    chips.cutPowerAfter(STEPS_TO_CUT);
    for (int acknowledged = 0; ; acknowledged++) {
      try {
        log.append(ByteBuffer.wrap(record(acknowledged)));
      } catch (IOException e) {
        if (chips.hasPower()) {
          throw e;
        }
        return acknowledged;
      }
    }
  }

  private static int intactRecords(OpenFile log) throws IOException {
    ByteBuffer found = ByteBuffer.allocate(RECORD_BYTES);
    int count = 0;
    while (log.read((long) count * RECORD_BYTES, found.clear()) == RECORD_BYTES
        && Arrays.equals(found.array(), record(count))) {
      count++;
    }
    return count;
  }

  private static byte[] record(int number) {
    return Op.Write.data(RECORD_BYTES, number + 1);
  }
}
