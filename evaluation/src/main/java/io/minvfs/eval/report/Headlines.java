package io.minvfs.eval.report;

import static io.minvfs.eval.chart.Markup.number;

import io.minvfs.Layout;
import io.minvfs.eval.bench.Contender;
import io.minvfs.eval.bench.MountResult;
import io.minvfs.eval.bench.Peer;
import io.minvfs.eval.bench.Peers;
import io.minvfs.eval.validate.Row;
import io.minvfs.eval.validate.Table2;
import io.minvfs.eval.validate.Validation;
import io.minvfs.sim.Cost;
import io.minvfs.text.Sizes;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.stream.Stream;

/** The results in a few sentences, each worked out from the measurements that the page shows. */
final class Headlines {
  /** Times that are nearer to each other than this are called level. */
  private static final double LEVEL = 1.05;

  private final Runs runs;
  private final NvramSizeRuns bySize;
  private final Validation validation;

  Headlines(Runs runs, NvramSizeRuns bySize, Validation validation) {
    this.runs = runs;
    this.bySize = bySize;
    this.validation = validation;
  }

  List<String> lines() {
    return Stream.of(mounts(), workloads(), smallNvrams(), space(), model())
        .flatMap(Optional::stream)
        .toList();
  }

  private Optional<String> mounts() {
    OptionalDouble clean = slowestMount(false);
    if (clean.isEmpty()) {
      return Optional.empty();
    }
    int fullest =
        runs.fillPercents().stream()
            .filter(
                percent -> !Peers.atMount(runs.board(), percent, /* afterCut= */ false).isEmpty())
            .max(Comparator.naturalOrder())
            .orElse(0);
    String peer =
        Peers.best(Peers.atMount(runs.board(), fullest, /* afterCut= */ false))
            .map(
                best ->
                    " The quickest other system, %s, takes %s ms when %d%% full."
                        .formatted(
                            Names.family(best.system()), number(best.deviceMillis()), fullest))
            .orElse("");
    return Optional.of(
        "On the board %s, MiNVFS mounts in %s ms or less, and in %s ms after a power cut.%s"
            .formatted(
                runs.board(),
                number(clean.getAsDouble()),
                number(slowestMount(true).orElseThrow()),
                peer));
  }

  private OptionalDouble slowestMount(boolean afterCut) {
    return runs.mounts(Contender.COMPACT, afterCut).stream()
        .map(MountResult::cost)
        .mapToDouble(Cost::deviceMillis)
        .max();
  }

  private Optional<String> workloads() {
    boolean hasPeers = runs.workloads().stream().anyMatch(w -> bestPeer(w).isPresent());
    DoubleSummaryStatistics gains = new DoubleSummaryStatistics();
    List<String> rest = new ArrayList<>();
    for (String workload : runs.workloads()) {
      Optional<Double> ours = millis(workload, Contender.COMPACT);
      Optional<Double> theirs =
          hasPeers ? bestPeer(workload) : millis(workload, Contender.BASELINE);
      if (ours.isEmpty()) {
        rest.add(" It has no room for " + workload + ".");
      } else if (theirs.isPresent()) {
        double gain = theirs.get() / ours.get();
        if (gain >= LEVEL) {
          gains.accept(gain);
        } else if (gain > 1 / LEVEL) {
          rest.add(" It is level on " + workload + ".");
        } else {
          rest.add(" It takes " + number(1 / gain) + " times as long on " + workload + ".");
        }
      }
    }
    if (runs.workloads().isEmpty()) {
      return Optional.empty();
    }
    return Optional.of(
        "It is faster than %s on %d of %d workloads%s.%s"
            .formatted(
                hasPeers ? "the best of YAFFS2, UBIFS and littlefs" : "a YAFFS-like baseline",
                gains.getCount(),
                runs.workloads().size(),
                gains.getCount() == 0 ? "" : ", by " + range(gains) + " times",
                String.join("", rest)));
  }

  private Optional<String> smallNvrams() {
    if (bySize.workloads().isEmpty()) {
      return Optional.empty();
    }
    List<String> counts = new ArrayList<>();
    StringBuilder losses = new StringBuilder();
    for (int size : NvramSizeRuns.SIZES.subList(1, NvramSizeRuns.SIZES.size())) {
      int wins = 0;
      for (String workload : bySize.workloads()) {
        double gain = NvramSizeRuns.bestPeerMillis(workload) / bySize.millis(workload, size);
        wins += gain >= LEVEL ? 1 : 0;
        if (gain <= 1 / LEVEL) {
          losses.append(
              " With %s it takes %s times as long on %s."
                  .formatted(Sizes.format(size), number(1 / gain), workload));
        }
      }
      counts.add("%d of %d with %s".formatted(wins, bySize.workloads().size(), Sizes.format(size)));
    }
    return Optional.of(
        "Metadata that outgrows the NVRAM overflows to the NAND, so the smallest FRAM runs every"
            + " workload. MiNVFS is faster than the best real system on %s.%s"
                .formatted(String.join(", and on ", counts), losses));
  }

  private Optional<Double> millis(String workload, Contender contender) {
    return runs.cost(workload, contender).map(Cost::deviceMillis);
  }

  private Optional<Double> bestPeer(String workload) {
    return Peers.best(Peers.on(runs.board(), workload)).map(Peer::deviceMillis);
  }

  private Optional<String> space() {
    List<Row> cells = validation.rows().stream().filter(r -> r.publishedKib().isPresent()).toList();
    if (cells.isEmpty()) {
      return Optional.empty();
    }
    long matching =
        cells.stream()
            .filter(r -> Table2.toKib(r.measured().paperTerms()) == r.publishedKib().getAsInt())
            .count();
    DoubleSummaryStatistics percents =
        cells.stream()
            .mapToDouble(
                cell ->
                    Math.rint(
                        100.0
                            * SpaceSections.smallestNvram(cell, Layout.COMPACT)
                            / SpaceSections.smallestNvram(cell, Layout.PAPER)))
            .summaryStatistics();
    return Optional.of(
        ("The paper layout uses the published amount of NVRAM in %d of the %d cells of the paper's"
                + " Table 2. For the same files, the default compact layout holds all its metadata in %s%% of the NVRAM"
                + " that the paper layout needs.")
            .formatted(matching, cells.size(), range(percents)));
  }

  private Optional<String> model() {
    int wrong = validation.disagreements().size();
    int volumes = validation.rows().size();
    return Optional.of(
        wrong > 0
            ? "FAULT: the space model is wrong on %d of %d volumes.".formatted(wrong, volumes)
            : "The space model behind 'minvfs plan' is right on all %d volumes."
                .formatted(volumes));
  }

  private static String range(DoubleSummaryStatistics values) {
    String least = number(values.getMin());
    String most = number(values.getMax());
    return least.equals(most) ? least : least + " to " + most;
  }
}
