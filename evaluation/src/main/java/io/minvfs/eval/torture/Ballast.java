package io.minvfs.eval.torture;

import io.minvfs.volume.ExtendedAttributes;
import io.minvfs.volume.FileType;
import io.minvfs.volume.Space;
import io.minvfs.volume.Usage;
import java.io.IOException;
import java.util.List;
import java.util.Set;

/**
 * Steps that fill a chip quickly, with files that no random operation touches. Reading them back
 * after every cut would take most of a run's time. So a reboot checks their names and attributes,
 * fsck checks their records, and their contents are compared at each {@link Event.Check}.
 */
interface Ballast extends Step {
  String DIRECTORY = "/ballast";

  /** Adds large attribute values until the metadata is this much larger than the NVRAM. */
  record Metadata(int beyondNvram) implements Ballast {
    private static final int LEAST_PIECE = 100;

    @Override
    public void happenTo(Trial trial) throws IOException {
      trial.perform(new Op.Mkdir(DIRECTORY));
      Space space = trial.volume().space();
      long missing = space.nvramTotal() + beyondNvram - space.nvramUsed() - space.overflowBytes();
      long most = Math.min(ExtendedAttributes.MAX_VALUE_BYTES, space.nvramTotal() / 4);
      while (missing >= LEAST_PIECE) {
        int length = (int) Math.min(missing, most);
        if (!trial.perform(new PosixOp.Create(newPath(trial), FileType.FIFO, length))) {
          return;
        }
        missing -= length;
      }
    }
  }

  /**
   * Writes what is usable but for some pages, unless that is so much that it would take long. Only
   * a block that fails meanwhile excuses a refusal.
   */
  record Data(int pagesLeft) implements Ballast {
    private static final int MOST_BYTES = 4 << 20;
    private static final int HANDLE = -1;

    @Override
    public void happenTo(Trial trial) throws IOException {
      trial.perform(new Op.Mkdir(DIRECTORY));
      long left = (long) pagesLeft * trial.model().pageSize;
      if (trial.volume().space().usable() - left > MOST_BYTES) {
        return;
      }
      // One call must give both figures, since a block can fail in the upkeep between two.
      Usage before = trial.volume().usage();
      long bytes = before.space().usable() - left;
      if (bytes <= 0) {
        return;
      }
      String path = newPath(trial);
      boolean fitted =
          trial.perform(new Op.CreateUnnamed(HANDLE))
              && trial.perform(new Op.Write(HANDLE, 0, (int) bytes, path.hashCode() | 1))
              && trial.perform(new Op.Publish(HANDLE, path));
      trial.perform(new Op.Close(HANDLE));
      if (!fitted && trial.volume().usage().badBlocks() == before.badBlocks()) {
        throw new Mismatch("the usable bytes were refused, of " + before.space());
      }
    }
  }

  /** Takes a hint, lets another file take all that is left, and must then write inside the hint. */
  record Squeeze(int length) implements Ballast {
    private static final int HANDLE = -2;

    @Override
    public void happenTo(Trial trial) throws IOException {
      Set<String> before = trial.model().paths().keySet();
      if (trial.perform(new Op.CreateUnnamed(HANDLE))
          && trial.perform(new Op.Reserve(HANDLE, length))) {
        new Data(0).happenTo(trial);
        if (!trial.perform(new Op.Write(HANDLE, length / 2, length - length / 2, 1))
            || !trial.perform(new Op.Write(HANDLE, 0, length / 2, 2))) {
          throw new Mismatch("a write inside a hint was refused");
        }
      }
      trial.perform(new Op.Force(HANDLE));
      trial.perform(new Op.Close(HANDLE));
      for (String path : trial.model().paths().keySet()) {
        if (holds(path) && !before.contains(path)) {
          trial.perform(new Op.Unlink(path));
        }
      }
    }
  }

  /** Deletes one file of the ballast. */
  record Shed(int choice) implements Ballast {
    @Override
    public void happenTo(Trial trial) throws IOException {
      List<String> paths = trial.model().paths().keySet().stream().filter(Ballast::holds).toList();
      if (!paths.isEmpty()) {
        trial.perform(new Op.Unlink(paths.get(choice % paths.size())));
      }
    }
  }

  static boolean holds(String path) {
    return path.startsWith(DIRECTORY + "/");
  }

  private static String newPath(Trial trial) {
    return DIRECTORY + "/" + trial.tally.operations;
  }
}
