package io.minvfs.eval.validate;

import io.minvfs.Layout;
import io.minvfs.hal.NandGeometry;
import io.minvfs.model.SpaceModel;
import io.minvfs.text.Sizes;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;

/**
 * A set of files to predict and then to store.
 *
 * @param directories how many the files are spread over; with none, they are all in the root
 */
public record Sample(String name, int directories, List<Group> groups) {
  /** Every file and directory has a name of this length, as in {@code 0000002a}. */
  static final int NAME_BYTES = 8;

  /** Files of one size. */
  public record Group(int count, long size) {}

  /** Returns equal files in the root, as in a cell of Table 2. */
  public static Sample of(int count, long size) {
    return new Sample(count + " x " + Sizes.format(size), 0, List.of(new Group(count, size)));
  }

  /** Returns mixes of sizes, each of which fits the paper's 32 MiB. */
  public static List<Sample> mixes() {
    return List.of(
        mix("songs and notes", 4, new Group(6, 4 << 20), new Group(1000, 512)),
        mix("photos and notes", 8, new Group(80, 330 << 10), new Group(500, 512)),
        mix(
            "desktop",
            20,
            new Group(50, 700),
            new Group(90, 6_000),
            new Group(50, 55_000),
            new Group(6, 600_000),
            new Group(4, 3_000_000)),
        new Sample("boundaries", 0, boundaries()),
        new Sample("random sizes", 10, randomSizes()));
  }

  /** Returns samples whose metadata is from twice to 80 times an NVRAM of 32 KiB. */
  public static List<Sample> overflowing() {
    return List.of(
        mix("photos and notes", 8, new Group(80, 330 << 10), new Group(500, 512)),
        mix("events", 40, new Group(3_600, 3_000), new Group(400, 20_000)),
        mix("settings and readings", 100, new Group(10_000, 0), new Group(10_000, 100)));
  }

  public long files() {
    return groups.stream().mapToLong(Group::count).sum();
  }

  public long bytes() {
    return groups.stream().mapToLong(group -> group.count() * group.size()).sum();
  }

  Footprint predict(Layout layout, NandGeometry chip, long nvramSize) {
    SpaceModel model = model(layout, chip);
    return new Footprint(
        model.on(nvramSize), model.overflowBytes(nvramSize), model.overflowNandBytes(nvramSize));
  }

  SpaceModel model(Layout layout, NandGeometry chip) {
    SpaceModel model = new SpaceModel(layout, chip).addDirectories(directories, NAME_BYTES);
    for (Group group : groups) {
      model.addFiles(group.count(), group.size(), NAME_BYTES);
    }
    return model;
  }

  private static Sample mix(String name, int directories, Group... groups) {
    return new Sample(name, directories, List.of(groups));
  }

  /** A byte under, at and over each power of two, where a rounding mistake would show. */
  private static List<Group> boundaries() {
    List<Group> groups = new ArrayList<>();
    for (long size = 1; size <= 1 << 20; size *= 2) {
      groups.addAll(List.of(new Group(1, size - 1), new Group(1, size), new Group(1, size + 1)));
    }
    return List.copyOf(groups);
  }

  /** From a byte to 512 KiB, with each order of magnitude as likely as the next. */
  private static List<Group> randomSizes() {
    Random random = new Random(2007);
    List<Group> groups = new ArrayList<>();
    for (int file = 0; file < 400; file++) {
      int least = 1 << random.nextInt(19);
      groups.add(new Group(1, least + (long) random.nextInt(least)));
    }
    return List.copyOf(groups);
  }
}
