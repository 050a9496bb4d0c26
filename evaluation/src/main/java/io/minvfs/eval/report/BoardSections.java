package io.minvfs.eval.report;

import static io.minvfs.eval.chart.Markup.number;

import io.minvfs.eval.bench.Contender;
import io.minvfs.eval.bench.Peer;
import io.minvfs.eval.bench.Peers;
import io.minvfs.eval.chart.CsvTable;
import io.minvfs.sim.Cost;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;

/** The sections on the user's board, where MiNVFS meets the real file systems. */
final class BoardSections {
  private final Page page;
  private final Runs runs;

  BoardSections(Page page, Runs runs) {
    this.page = page;
    this.runs = runs;
  }

  void write() {
    page.section("mount", "Mount time on the board " + runs.board());
    page.paragraph(
        "The baseline is a YAFFS-like file system that scans the NAND at every mount. Real YAFFS2"
            + " is faster than that, because it mounts from a checkpoint after a clean stop and from"
            + " block summaries after a cut. For MiNVFS, the worst of several cuts is shown.");
    page.chart("mount", SpeedCharts.mounts(runs, List.of(Contender.COMPACT, Contender.BASELINE)));

    page.section("workloads", "Workloads on the board " + runs.board());
    List<Peer> peers = runs.workloads().stream().flatMap(w -> peers(w).stream()).toList();
    page.paragraph(
        peers.isEmpty()
            ? "The real file systems have no figures for this board, so the baseline stands in."
            : "The real file systems ran the same traces on simulated flash. Their operations were"
                + " recorded, and are priced by the same model, with command bytes left out.");
    List<Contender> charted =
        peers.isEmpty() ? List.of(Contender.values()) : List.of(Contender.COMPACT);
    page.chart("workloads", SpeedCharts.workloads(runs, runs.workloads(), charted));
    allSystems(peers);
    page.csv("counts", runs.table());
    CsvTable recorded =
        new CsvTable(
            "board",
            "workload",
            "system",
            "nandReads",
            "nandPrograms",
            "nandErases",
            "deviceMillis");
    for (Peer peer : Peers.all()) {
      recorded.add(
          peer.board(),
          peer.workload(),
          peer.system(),
          peer.nandReads(),
          peer.nandPrograms(),
          peer.nandErases(),
          peer.deviceMillis());
    }
    page.csv("peers", recorded);
  }

  private void allSystems(List<Peer> peers) {
    List<List<String>> rows = new ArrayList<>();
    for (Contender contender : Contender.values()) {
      rows.add(row(Names.of(contender), w -> runs.cost(w, contender).map(BoardSections::seconds)));
    }
    for (String system : peers.stream().map(Peer::system).distinct().toList()) {
      rows.add(
          row(
              system,
              w ->
                  peers(w).stream()
                      .filter(peer -> peer.system().equals(system))
                      .map(peer -> number(peer.deviceMillis() / 1000))
                      .findFirst()));
    }
    if (!peers.isEmpty()) {
      rows.add(row("best real system / compact", this::ratio));
    }
    page.table("Modelled seconds", row("", Optional::of), rows);
  }

  private Optional<String> ratio(String workload) {
    return Peers.best(peers(workload))
        .flatMap(
            best ->
                runs.cost(workload, Contender.COMPACT)
                    .map(ours -> number(best.deviceMillis() / ours.deviceMillis()) + "\u00D7"));
  }

  private List<String> row(String name, Function<String, Optional<String>> cell) {
    List<String> row = new ArrayList<>(List.of(name));
    runs.workloads().forEach(workload -> row.add(cell.apply(workload).orElse("-")));
    return row;
  }

  private List<Peer> peers(String workload) {
    return Peers.on(runs.board(), workload);
  }

  private static String seconds(Cost cost) {
    return number(cost.deviceMillis() / 1000);
  }
}
