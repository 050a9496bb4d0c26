package io.minvfs.eval.chart;

import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * Groups of horizontal bars, each with its value at its end. Every group is scaled to its own
 * longest bar, so groups of very different size share a chart and lengths stay true ratios.
 */
public final class BarChart implements Chart {
  private static final int BAR_PITCH = 16;
  private static final int GROUP_GAP = 14;
  private static final int OVERHANG = 28;
  private static final int ROOM_FOR_A_VALUE = 68;

  private record Bar(String series, double value, boolean setsScale) {}

  private final String title;
  private final String note;
  private final String unit;
  private final Map<String, Integer> colours = new LinkedHashMap<>();
  private final Map<String, List<Bar>> groups = new LinkedHashMap<>();
  private final Map<String, String> meanings = new HashMap<>();

  /** The note stands under the title. */
  public BarChart(String title, String note, String unit) {
    this.title = title;
    this.note = note;
    this.unit = unit;
  }

  /** Adds a bar in a numbered colour. Groups and bars are drawn in the order given. */
  public BarChart add(String group, String series, int colour, double value) {
    return add(group, colour, new Bar(series, value, true));
  }

  /** Adds a bar that could dwarf the others. If it is the longest, it is drawn broken off. */
  public BarChart addOutlier(String group, String series, int colour, double value) {
    return add(group, colour, new Bar(series, value, false));
  }

  /** Says in a few words what a group stands for. */
  public BarChart explain(String group, String meaning) {
    meanings.put(group, meaning);
    return this;
  }

  private BarChart add(String group, int colour, Bar bar) {
    colours.putIfAbsent(bar.series(), colour);
    groups.computeIfAbsent(group, name -> new ArrayList<>()).add(bar);
    return this;
  }

  @Override
  public CsvTable table() {
    CsvTable table = new CsvTable("Group", "Series", unit);
    groups.forEach((group, bars) -> bars.forEach(b -> table.add(group, b.series(), b.value())));
    return table;
  }

  @Override
  public String svg(int chartWidth) {
    Canvas canvas = new Canvas(chartWidth, title, note);
    double left = Canvas.MARGIN + widest(colours.keySet()) + 8;
    double length = chartWidth - left - OVERHANG - ROOM_FOR_A_VALUE;
    double y = canvas.plotTop() - 28;
    for (Map.Entry<String, List<Bar>> group : groups.entrySet()) {
      canvas.rule(Canvas.MARGIN, y, chartWidth - Canvas.MARGIN, y, Canvas.GRID);
      y += GROUP_GAP / 2.0;
      canvas.heading(y + 12, group.getKey(), meanings.getOrDefault(group.getKey(), ""));
      y += BAR_PITCH + 3;
      double longest =
          group.getValue().stream().filter(Bar::setsScale).mapToDouble(Bar::value).max().orElse(0);
      for (Bar bar : group.getValue()) {
        double wanted = longest > 0 ? length * bar.value() / longest : 0;
        double width = Math.max(1, Math.min(wanted, length + OVERHANG));
        String colour = Canvas.colour(colours.getOrDefault(bar.series(), 0));
        canvas.text(left - 8, y + 12, "end", Canvas.MUTED, bar.series());
        canvas.box(left, y + 2, width, BAR_PITCH - 4, colour);
        if (wanted > width) {
          canvas.add(
              "<path d=\"M%.1f %.1fl6 -16m1 16l6 -16\" stroke=\"#fff\" stroke-width=\"3\"/>",
              left + length + 8, y + BAR_PITCH);
        }
        canvas.text(
            left + width + 6, y + 12, "start", Canvas.INK, Markup.number(bar.value()) + " " + unit);
        y += BAR_PITCH;
      }
      y += GROUP_GAP / 2.0;
    }
    return canvas.finish(y + 6);
  }

  private static double widest(Collection<String> labels) {
    return labels.stream().mapToDouble(Canvas::widthOf).max().orElse(0);
  }
}
