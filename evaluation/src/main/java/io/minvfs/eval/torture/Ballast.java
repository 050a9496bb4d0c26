package io.minvfs.eval.torture;

import io.minvfs.volume.ExtendedAttributes;
import io.minvfs.volume.FileType;
import io.minvfs.volume.Space;
import java.io.IOException;
import java.util.List;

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

  /** Fills the NAND but for some pages, unless it is so large that this would take long. */
  record Data(int pagesLeft) implements Ballast {
    private static final int MOST_BYTES = 4 << 20;
    private static final int HANDLE = -1;

    @Override
    public void happenTo(Trial trial) throws IOException {
      trial.perform(new Op.Mkdir(DIRECTORY));
      Space space = trial.volume().space();
      long bytes = space.nandTotal() - space.nandUsed() - (long) pagesLeft * trial.model().pageSize;
      if (bytes > 0 && bytes <= MOST_BYTES) {
        String path = newPath(trial);
        trial.perform(new Op.CreateUnnamed(HANDLE));
        trial.perform(new Op.Write(HANDLE, 0, (int) bytes, path.hashCode()));
        trial.perform(new Op.Publish(HANDLE, path));
        trial.perform(new Op.Close(HANDLE));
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
