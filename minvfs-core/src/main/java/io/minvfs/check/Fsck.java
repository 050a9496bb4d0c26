package io.minvfs.check;

import io.minvfs.MountOptions;
import io.minvfs.engine.Engine;
import io.minvfs.error.DamageException;
import io.minvfs.error.VolumeException;
import io.minvfs.flash.NandPort;
import io.minvfs.hal.Nand;
import io.minvfs.hal.Nvram;
import io.minvfs.journal.Header;
import io.minvfs.journal.NvramPort;
import java.io.IOException;
import java.util.List;

/** Checks and repairs a volume that is not mounted. */
public final class Fsck {
  private Fsck() {}

  /**
   * What a check or a repair found.
   *
   * @param problems each broken invariant, as it was before any repair
   * @param lost each file, name or byte range that a repair had to give up
   */
  public record Report(List<String> problems, List<String> lost) {}

  /** Checks every invariant, and with {@code readData} every page. Writes nothing. */
  public static Report check(Nvram nvram, Nand nand, boolean readData) throws IOException {
    try {
      return new Report(problems(new NvramPort(nvram), new NandPort(nand), readData), List.of());
    } catch (IOException e) {
      throw VolumeException.withErrno(e);
    }
  }

  /**
   * Rebuilds what can be derived and detaches what cannot be trusted. A file that lost its name or
   * some of its bytes goes to {@code /lost+found}, so that no old name shows wrong data. A sound
   * volume is left untouched. If a repair is interrupted, the volume mounts only after another.
   */
  public static Report repair(Nvram nvram, Nand nand, boolean readData) throws IOException {
    List<String> problems = check(nvram, nand, readData).problems();
    if (problems.isEmpty()) {
      return new Report(problems, List.of());
    }
    try {
      return new Report(problems, Repair.run(new NvramPort(nvram), new NandPort(nand), readData));
    } catch (IOException e) {
      throw VolumeException.withErrno(e);
    }
  }

  private static List<String> problems(NvramPort nvram, NandPort nand, boolean readData)
      throws IOException {
    if (Header.survivingBackup(nvram) != null) {
      return List.of("the header is damaged; its backup is whole");
    }
    try {
      Engine engine = Engine.open(nvram, nand, MountOptions.defaults().withReadOnly(true));
      return List.copyOf(new Checker(engine, readData).run());
    } catch (DamageException e) {
      return List.of(e.finding());
    }
  }
}
