package io.minvfs.eval.plan;

import io.minvfs.MountOptions;
import io.minvfs.error.VolumeException;
import io.minvfs.eval.plan.FileSet.Group;
import io.minvfs.eval.plan.FileSet.Kind;
import io.minvfs.eval.plan.FileSet.SparseFile;
import io.minvfs.model.NvramBreakdown;
import io.minvfs.sim.Simulator;
import io.minvfs.sim.Timing;
import io.minvfs.text.Sizes;
import io.minvfs.volume.Access;
import io.minvfs.volume.FileType;
import io.minvfs.volume.NewFile;
import io.minvfs.volume.OpenFile;
import io.minvfs.volume.OpenFlag;
import io.minvfs.volume.Volume;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;
import java.util.function.LongConsumer;
import java.util.stream.Stream;

/**
 * Tries a plan: stores files of the planned sizes and name lengths on simulated chips of the
 * planned size, and measures the NVRAM by walking its heap.
 */
public final class PlanCheck {
  private static final long MOST_NAND_BYTES = 16L << 30;
  private static final long MOST_NVRAM_BYTES = 1L << 30;
  private static final Set<OpenFlag> NEW_FILE =
      EnumSet.of(OpenFlag.WRITE, OpenFlag.CREATE, OpenFlag.EXCLUSIVE);

  /** Short names run out in one directory, and links in one file, so this many take turns. */
  private static final int MOST_REMEMBERED = 65_536;

  private final Volume volume;
  private final LongConsumer progress;
  private final ByteBuffer data = ByteBuffer.allocate(256 << 10);
  private final List<String> directories = new ArrayList<>(List.of(""));
  private final List<String> linkTargets = new ArrayList<>();
  private final long[] namesUsed = new long[Volume.MAX_NAME_BYTES + 1];
  private long links;

  private PlanCheck(Volume volume, LongConsumer progress) {
    this.volume = volume;
    this.progress = progress;
    Arrays.fill(data.array(), (byte) 0x5A);
  }

  /** Returns the measured use. {@code progress} hears of each further run of file bytes stored. */
  public static NvramBreakdown measure(FileSet files, Plan plan, LongConsumer progress)
      throws IOException {
    if (plan.nandBytes() > MOST_NAND_BYTES || plan.nvramSize() > MOST_NVRAM_BYTES) {
      throw new IOException(
          "--verify stores at most 16 GiB of files with 1 GiB of NVRAM; leave it out, or try a part");
    }
    try (Simulator chips = chipsFor(plan)) {
      Volume.format(chips.nvram(), chips.nand(), plan.layout());
      try (Volume volume = Volume.mount(chips.nvram(), chips.nand(), MountOptions.defaults())) {
        new PlanCheck(volume, progress).store(files);
        return volume.usage().nvram();
      }
    } catch (VolumeException e) {
      throw new IOException(
          "the planned chips did not take the files; please report this command line.\n"
              + e.getMessage(),
          e);
    }
  }

  /** Chips that would crowd the heap go in a temporary image. */
  private static Simulator chipsFor(Plan plan) throws IOException {
    int nvram = (int) plan.nvramSize();
    long bytes = plan.nandBytes() / 8 * 9 + nvram;
    if (bytes + plan.chip().pages() < Runtime.getRuntime().maxMemory() / 4) {
      return Simulator.inMemory(nvram, plan.chip(), Timing.SPI);
    }
    Path image = Files.createTempDirectory("minvfs-plan");
    try {
      if (Files.getFileStore(image).getUsableSpace() < bytes) {
        throw new IOException(
            "--verify needs "
                + Sizes.format(bytes)
                + " free in "
                + image.getParent()
                + "; make room, or set JAVA_OPTS=-Djava.io.tmpdir=DIR");
      }
      return Simulator.inImage(image, nvram, plan.chip(), Timing.SPI);
    } finally {
      // Open files live on without their names, so even a killed run leaves nothing behind.
      try (Stream<Path> files = Files.list(image)) {
        for (Path file : files.toList()) {
          Files.delete(file);
        }
      }
      Files.delete(image);
    }
  }

  /** Hard links come last, when there is something to link to. */
  private void store(FileSet files) throws IOException {
    List<Group> groups = files.groups();
    create(groups.stream().filter(group -> group.kind() != Kind.HARD_LINK).toList());
    for (SparseFile file : files.sparseFiles()) {
      String path = newPath(file.nameBytes());
      write(path, file.size(), file.dataRanges());
      remember(linkTargets, path);
    }
    create(groups.stream().filter(group -> group.kind() == Kind.HARD_LINK).toList());
  }

  private void create(List<Group> groups) throws IOException {
    for (Group group : groups) {
      for (long i = 0; i < group.count(); i++) {
        create(group, newPath(group.nameBytes()));
      }
    }
  }

  private void create(Group group, String path) throws IOException {
    switch (group.kind()) {
      case DIRECTORY -> volume.mkdir(path, Access.DIRECTORY);
      case FILE -> write(path, group.size(), new long[] {0, group.size()});
      case SYMLINK -> volume.symlink("t".repeat((int) group.size()), path, Access.FILE);
      case SPECIAL -> volume.create(path, NewFile.of(FileType.FIFO, Access.FILE));
      case HARD_LINK -> {
        if (linkTargets.isEmpty()) {
          throw new IOException("there are hard links but no files; correct the survey");
        }
        volume.link(linkTargets.get((int) (links++ % linkTargets.size())), path);
      }
    }
    if (group.kind() != Kind.HARD_LINK) {
      remember(group.kind() == Kind.DIRECTORY ? directories : linkTargets, path);
    }
  }

  private static void remember(List<String> paths, String path) {
    if (paths.size() < MOST_REMEMBERED) {
      paths.add(path);
    }
  }

  private void write(String path, long size, long[] dataRanges) throws IOException {
    try (OpenFile file = volume.open(path, NEW_FILE, Access.FILE)) {
      if (Arrays.equals(dataRanges, new long[] {0, size})) {
        file.reserve(size);
      }
      for (int i = 0; i < dataRanges.length; i += 2) {
        long end = dataRanges[i + 1];
        for (long position = dataRanges[i]; position < end; position += data.capacity()) {
          int length = (int) Math.min(data.capacity(), end - position);
          file.write(position, data.clear().limit(length));
          progress.accept(length);
        }
      }
      if (file.size() < size) {
        file.truncate(size);
      }
    }
  }

  /** Counts in base 125, in every ASCII character but NUL, "." and "/". */
  private String newPath(int nameBytes) throws IOException {
    long number = namesUsed[nameBytes]++;
    StringBuilder name = new StringBuilder();
    for (int i = 0; i < nameBytes; i++, number /= 125) {
      int digit = 1 + (int) (number % 125);
      name.append((char) (digit < '.' ? digit : digit + 2));
    }
    if (number >= directories.size()) {
      throw new IOException(
          "there are not that many names of " + nameBytes + " bytes; give a greater --name-length");
    }
    return directories.get((int) number) + "/" + name;
  }
}
