package io.minvfs.cli.measure;

import io.minvfs.Layout;
import io.minvfs.eval.bench.Contender;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The {@code @Mixin} that chooses which file systems a measuring command runs. */
final class ContenderOptions {
  enum Fs {
    MINVFS,
    BASELINE
  }

  @Option(
      names = "--fs",
      paramLabel = "minvfs|baseline",
      description = "Measure this file system alone: MiNVFS, or the YAFFS-like baseline.")
  @Nullable Fs fs;

  @Option(
      names = "--layout",
      paramLabel = "compact|paper",
      description = "MiNVFS's layout. Default: compact.")
  Layout layout = Layout.COMPACT;

  /** Returns the one named, or MiNVFS. */
  Contender one() {
    return fs == Fs.BASELINE ? Contender.BASELINE : Contender.minvfs(layout);
  }

  /** Returns the one named, or both. */
  List<Contender> all() {
    return fs == null ? List.of(one(), Contender.BASELINE) : List.of(one());
  }
}
