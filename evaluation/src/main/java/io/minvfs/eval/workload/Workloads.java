package io.minvfs.eval.workload;

import io.minvfs.error.Errno;
import io.minvfs.error.VolumeException;
import io.minvfs.hal.NandGeometry;
import io.minvfs.model.SpaceModel;
import io.minvfs.text.Printable;
import io.minvfs.text.Sizes;
import java.io.IOException;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/**
 * The built-in workloads, by name. The real file systems were measured on exactly these steps, so
 * changing one voids the comparison.
 */
public final class Workloads {
  /** The workloads for which a real system has figures on SPI NAND. */
  public static final List<String> REFERENCE =
      List.of(
          "recorder", "phone", "logger", "replace", "fax", "stream", "churn", "archive", "sensors");

  /** The MiNVFS paper's create-and-delete run, with the file counts of its Table 3. */
  public static final List<String> TABLE_3 =
      List.of(
          "table3-0.5k",
          "table3-2k",
          "table3-8k",
          "table3-32k",
          "table3-128k",
          "table3-512k",
          "table3-2m",
          "table3-8m",
          "table3-32m");

  /** The shares of the NAND, in percent, at which mounts are compared. */
  public static final List<Integer> FILL_PERCENTS = List.of(0, 25, 50, 75, 90);

  private static final int[] TABLE_3_COUNTS = {32_673, 13_069, 3_844, 1_006, 256, 64, 16, 4, 1};
  private static final long KIB = 1 << 10;
  private static final long MIB = 1 << 20;
  private static final long BULK_CALL = 64 * KIB;
  private static final Map<String, Script> SCRIPTS = scripts();

  private interface Script {
    void play(TraceStep.Sink out, long nandBytes) throws IOException;
  }

  private Workloads() {}

  /** Returns the name of every workload. */
  public static List<String> names() {
    return List.copyOf(SCRIPTS.keySet());
  }

  /**
   * Returns a workload, scaled to a chip if it is one that scales.
   *
   * @throws IllegalArgumentException with a message for users, if there is none of that name
   */
  public static Trace named(String name, NandGeometry chip) {
    Script script = SCRIPTS.get(name.toLowerCase(Locale.ROOT));
    if (script == null) {
      throw new IllegalArgumentException(
          "there is no workload " + Printable.quote(name) + "; use " + String.join(", ", names()));
    }
    return out -> script.play(out, nominalBytes(chip));
  }

  /** Says in a few words what one of the {@link #REFERENCE} workloads does. */
  public static String describe(String name) {
    return switch (name) {
      case "recorder" -> "32-byte overwrites in a ring";
      case "phone" -> "call lists and messages";
      case "logger" -> "64-byte appends to a log";
      case "replace" -> "save a small file by rename";
      case "fax" -> "50 KiB pages, with small logs";
      case "stream" -> "write and read a large clip";
      case "churn" -> "4 KiB overwrites, 75% full";
      case "archive" -> "36,000 files of 3 kB";
      case "sensors" -> "24 logs that grow in turn";
      default -> throw new IllegalArgumentException(name + " is not a reference workload");
    };
  }

  /** Returns the steps that fill {@code percent} of a chip with files of 128 KiB. */
  public static Trace fill(int percent, NandGeometry chip) {
    return out -> fill(out, nominalBytes(chip), percent);
  }

  private static void fill(TraceStep.Sink out, long nandBytes, int percent) throws IOException {
    long files = nandBytes * percent / (100 * 128 * KIB);
    for (long n = 0; n < files; n++) {
      String directory = "/d" + n / 32;
      if (n % 32 == 0) {
        out.accept(new TraceStep.Mkdir(directory));
      }
      out.accept(new TraceStep.Write(directory + "/f" + n, 0, 128 * KIB, BULK_CALL));
    }
  }

  /**
   * Returns the size that a chip is known by. A 128 MiB chip takes its spare blocks out of that
   * size, and the paper's 32 MiB has them on top.
   */
  private static long nominalBytes(NandGeometry chip) {
    return Math.max(Long.highestOneBit(chip.bytes()), SpaceModel.capacity(chip));
  }

  private static Map<String, Script> scripts() {
    Map<String, Script> scripts = new LinkedHashMap<>();
    scripts.put("recorder", (out, nandBytes) -> Appliances.recorder(out));
    scripts.put("phone", (out, nandBytes) -> Appliances.phone(out));
    scripts.put("logger", (out, nandBytes) -> Appliances.logger(out));
    scripts.put("replace", (out, nandBytes) -> Appliances.replace(out));
    scripts.put("fax", (out, nandBytes) -> Appliances.fax(out));
    scripts.put("stream", Workloads::stream);
    scripts.put("churn", Workloads::churn);
    scripts.put("archive", (out, nandBytes) -> Appliances.archive(out));
    scripts.put("sensors", (out, nandBytes) -> Appliances.sensors(out));
    scripts.put("create-delete-2k", createAndDelete(2 * KIB, 6_000));
    scripts.put("create-delete-32k", createAndDelete(32 * KIB, 900));
    scripts.put("create-delete-2m", createAndDelete(2 * MIB, 14));
    for (int i = 0; i < TABLE_3.size(); i++) {
      String name = TABLE_3.get(i);
      long size = Sizes.parse(name.substring(name.indexOf('-') + 1));
      scripts.put(name, createAndDelete(size, TABLE_3_COUNTS[i]));
    }
    for (int percent : FILL_PERCENTS) {
      scripts.put("fill-" + percent, (out, nandBytes) -> fill(out, nandBytes, percent));
    }
    return scripts;
  }

  /** Records a clip, plays it and deletes it, eight times. */
  private static void stream(TraceStep.Sink out, long nandBytes) throws IOException {
    long clip = Math.min(24 * MIB, nandBytes * 3 / 4);
    out.accept(new TraceStep.Mark());
    for (int round = 0; round < 8; round++) {
      out.accept(new TraceStep.Write("/clip", 0, clip, BULK_CALL));
      out.accept(new TraceStep.Read("/clip", 0, clip, BULK_CALL));
      out.accept(new TraceStep.Unlink("/clip"));
    }
  }

  /** Fills three quarters of the chip, then overwrites one chip's worth in random 4 KiB pieces. */
  private static void churn(TraceStep.Sink out, long nandBytes) throws IOException {
    long piece = 4 * KIB;
    long piecesInFile = MIB / piece;
    long files = nandBytes * 3 / 4 / MIB;
    if (files == 0) {
      throw new VolumeException(Errno.ENOSPC, "it needs a NAND of at least 2 MiB");
    }
    for (long n = 0; n < files; n++) {
      out.accept(new TraceStep.Write("/table" + n, 0, MIB, BULK_CALL));
    }
    out.accept(new TraceStep.Mark());
    long random = 1;
    for (long i = 0; i < nandBytes / piece; i++) {
      random = Appliances.nextRandom(random);
      String table = "/table" + random / piecesInFile % files;
      out.accept(new TraceStep.Write(table, random % piecesInFile * piece, piece));
    }
  }

  private static Script createAndDelete(long size, int files) {
    return (out, nandBytes) -> {
      out.accept(new TraceStep.Mark());
      for (int round = 0; round < 5; round++) {
        for (int n = 0; n < files; n++) {
          out.accept(new TraceStep.Write("/f" + n, 0, size, Math.min(size, BULK_CALL)));
        }
        for (int n = 0; n < files; n++) {
          out.accept(new TraceStep.Unlink("/f" + n));
        }
      }
    };
  }
}
