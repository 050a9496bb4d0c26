package io.minvfs.cli.sizing;

import io.minvfs.Layout;
import io.minvfs.cli.console.Json;
import io.minvfs.eval.plan.FileSet;
import io.minvfs.eval.plan.Plan;
import io.minvfs.hal.NandGeometry;
import io.minvfs.hal.chip.NandPart;
import io.minvfs.hal.chip.NvramPart;
import io.minvfs.model.SpaceModel;
import io.minvfs.text.Sizes;
import java.io.PrintWriter;
import java.util.Comparator;

/**
 * The first lines of a plan, for a user who reads no further: whether the files fit, and what to do
 * next.
 *
 * @param nand the NAND that was asked about
 * @param nvram the size of the NVRAM that was asked about
 */
record PlanVerdict(FileSet files, Plan plan, NandGeometry nand, long nvram) {
  void print(PrintWriter out) {
    String layout =
        plan.layout() == Layout.COMPACT ? "" : " in the " + Json.name(plan.layout()) + " layout";
    out.printf("%s%s.%n", answer(), layout);
    out.printf(
        "  The data needs %s of NAND, and there is %s.%n",
        Sizes.format(plan.nandBytes()), Sizes.format(SpaceModel.capacity(nand)));
    out.printf(
        "  The names and the file system's own records need %s of NVRAM, and there is %s.%n",
        Sizes.format(plan.smallestNvram()), Sizes.format(nvram));
    out.printf("Next: %s%n", nextStep());
  }

  private String answer() {
    if (plan.fitsNand()) {
      return plan.fitsNvram() ? "Yes, the files fit" : "No, the NVRAM is too small for the files";
    }
    return plan.fitsNvram()
        ? "No, the NAND is too small for the files"
        : "No, both chips are too small for the files";
  }

  private String nextStep() {
    if (!plan.fitsNand()) {
      // The NAND comes first, because its size changes what the NVRAM must hold.
      return Plan.nandParts(files).stream()
          .min(Comparator.comparingLong((NandPart part) -> part.geometry().bytes()))
          .map(
              part ->
                  "name a larger NAND, such as the "
                      + describe(part)
                      + ", in a board file, and plan again.")
          .orElse("store less; no NAND in the catalogue holds this much.");
    }
    if (!plan.fitsNvram()) {
      return plan.parts().isEmpty()
          ? "store fewer, larger files; no NVRAM in the catalogue holds this many."
          : "choose a larger NVRAM, such as the " + describe(plan.parts().get(0)) + ".";
    }
    String format = plan.layout() == Layout.COMPACT ? "format" : "format --layout paper";
    String smallest =
        plan.parts().isEmpty() || plan.parts().get(0).size() >= nvram
            ? ""
            : " The smaller " + describe(plan.parts().get(0)) + " would do too.";
    return "run 'minvfs " + format + "', then 'minvfs put'." + smallest;
  }

  private static String describe(NandPart part) {
    return part.name() + " (" + Sizes.format(part.geometry().bytes()) + ")";
  }

  private static String describe(NvramPart part) {
    return part.name() + " (" + Sizes.format(part.size()) + ")";
  }
}
