package io.minvfs.cli.copy;

import io.minvfs.cli.tree.VolumePaths;
import io.minvfs.cli.tree.VolumeWalk;
import io.minvfs.text.Printable;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The {@code @Mixin} of {@code put} and {@code get}: their sources, and what DEST means. */
final class CopyArguments {
  /** Standard input or output. */
  static final String STREAM = "-";

  @Parameters(
      paramLabel = "SRC... DEST",
      hideParamSyntax = true,
      arity = "2..*",
      description = {
        "With one SRC, DEST names the copy, and a file may also go into an existing directory.",
        "With several, DEST is a directory, and each goes into it under its own name."
      })
  List<String> paths = List.of();

  @Option(
      names = "--into",
      description = "Treat one SRC like several: a directory too goes into DEST, under its name.")
  boolean into;

  @Option(names = "--no-xattrs", description = "Leave out extended attributes, and so ACLs.")
  boolean withoutXattrs;

  List<String> sources() {
    return paths.subList(0, paths.size() - 1);
  }

  String destination() {
    return paths.get(paths.size() - 1);
  }

  /** Returns whether each source goes into DEST, which must then be a directory. */
  boolean goInto() {
    return into || paths.size() > 2;
  }

  /** Returns what is wrong with the arguments, or null. */
  @Nullable String mistake() {
    if (paths.contains("")) {
      return "SRC and DEST must not be empty";
    }
    if (goInto() && paths.contains(STREAM)) {
      return "- goes with one SRC only; for a file of that name, write ./-";
    }
    Set<String> names = new HashSet<>();
    for (String source : sources()) {
      String name = VolumePaths.name(source);
      if (goInto() && !VolumeWalk.isPlainName(name)) {
        return Printable.quote(source) + " has no name to give its copy; copy it by itself";
      }
      if (!names.add(name)) {
        return "two sources are named "
            + Printable.quote(name)
            + ", so one would replace the other";
      }
    }
    return null;
  }
}
