package io.minvfs.eval.torture;

import static io.minvfs.eval.torture.Trials.PAGE;

import io.minvfs.volume.FileType;
import java.util.List;
import java.util.stream.IntStream;

/**
 * A few steps to be interrupted at every possible point.
 *
 * @param before steps that lead up to them, and are never interrupted
 */
record Scenario(String name, List<Step> before, List<Step> steps) {
  private static final Op OPEN = new Op.Open(0, "/file", false, false);
  private static final Op OPEN_DSYNC = new Op.Open(0, "/file", false, true);
  private static final Op OPEN_BIG = new Op.Open(0, "/big", false, true);
  private static final Op FORCE = new Op.Force(0);
  private static final Op CLOSE = new Op.Close(0);

  /** Overwrites scattered pages, which on a nearly full NAND needs the collector. */
  static final Scenario SCATTERED_OVERWRITES =
      new Scenario(
          "scattered overwrites",
          List.of(OPEN_BIG),
          IntStream.of(3, 17, 30, 9, 24, 36, 12, 27, 6)
              .<Step>mapToObj(page -> write((long) page * PAGE, PAGE))
              .toList());

  /** Every kind of operation that changes a volume. */
  static final List<Scenario> OPERATIONS =
      List.of(
          alone("create", new Op.Open(0, "/d/new", false, false)),
          alone("mkdir", new Op.Mkdir("/d/new")),
          alone("symlink", new Op.Symlink("/d/new", 20)),
          alone("link", new Op.Link("/file", "/d/new")),
          alone("unlink", new Op.Unlink("/d/small")),
          alone("unlink of a large file", new Op.Unlink("/big")),
          alone("rmdir", new Op.Rmdir("/empty")),
          alone("rename", new Op.Rename("/file", "/d/new")),
          alone("rename over a file", new Op.Rename("/d/small", "/file")),
          alone("rename over a directory", new Op.Rename("/d", "/empty")),
          alone("attributes", new Op.SetAttributes("/file", 12_345)),
          alone("open with truncation", new Op.Open(0, "/file", true, false)),
          after(OPEN_BIG, "shrink", new Op.Truncate(0, PAGE + 9)),
          after(OPEN, "grow", new Op.Truncate(0, 1L << 33)),
          after(OPEN_DSYNC, "durable append", write(Op.Write.END, 20)),
          after(OPEN_DSYNC, "append that completes a page", write(Op.Write.END, 170)),
          after(OPEN_DSYNC, "small overwrite", write(10, 20)),
          after(OPEN_DSYNC, "overwrite across two pages", write(PAGE - 30, 60)),
          after(OPEN, "page-long write across two pages", write(PAGE / 2, PAGE), FORCE),
          after(OPEN, "long write", write(PAGE, 3 * PAGE), CLOSE),
          after(OPEN, "write past a hole", write(1L << 32, 20), new Op.Sync()),
          after(OPEN, "size hint", new Op.Reserve(0, 5 * PAGE), write(3 * PAGE, PAGE), CLOSE),
          after(OPEN, "unlink while open", new Op.Unlink("/file"), write(0, PAGE), CLOSE),
          alone(
              "replace by an unnamed file",
              new Op.CreateUnnamed(0),
              write(0, PAGE),
              new Op.Publish(0, "/file")),
          new Scenario("unmount", List.of(OPEN, write(5, 20)), List.of(new Event.Remount())));

  /** The long values take several transactions each. */
  static final List<Scenario> POSIX_OPERATIONS =
      List.of(
          alone("exchange of two directories", new PosixOp.Exchange("/d", "/empty")),
          alone("exchange of a file and a directory", new PosixOp.Exchange("/d/small", "/empty")),
          alone("device", new PosixOp.Create("/d/new", FileType.BLOCK_DEVICE, 8)),
          alone("long symlink", new Op.Symlink("/d/new", 270)),
          after(attribute(270), "long value replaced", attribute(140)),
          after(attribute(270), "long value removed", new PosixOp.RemoveXattr("/file", "user.a")));

  static final List<Scenario> HOLES =
      List.of(
          after(OPEN_BIG, "hole inside a page", hole(PAGE + 10, 20)),
          after(OPEN_BIG, "hole of whole pages", hole(PAGE, 2 * PAGE)),
          after(OPEN_BIG, "large hole from the front", hole(0, 30 * PAGE + 9)),
          after(OPEN_BIG, "hole with two edges", hole(2 * PAGE - 9, PAGE + 18)),
          after(OPEN, "hole past the end", hole(PAGE + 200, 1L << 40)));

  private static Op attribute(int length) {
    return new PosixOp.SetXattr("/file", "user.a", length, length);
  }

  private static Op hole(long position, long length) {
    return new PosixOp.PunchHole(0, position, length);
  }

  private static Op write(long position, int length) {
    return new Op.Write(0, position, length, 77 + length);
  }

  private static Scenario alone(String name, Step... steps) {
    return new Scenario(name, List.of(), List.of(steps));
  }

  private static Scenario after(Step first, String name, Step... steps) {
    return new Scenario(name, List.of(first), List.of(steps));
  }
}
