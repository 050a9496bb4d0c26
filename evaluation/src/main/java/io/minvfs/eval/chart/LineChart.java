package io.minvfs.eval.chart;

import io.minvfs.eval.chart.Axis.Scale;
import io.minvfs.eval.chart.Series.Point;
import io.minvfs.eval.chart.Series.Style;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Series of points over two axes. Resting the pointer on a point shows its values. */
public final class LineChart implements Chart {
  private static final int PLOT_HEIGHT = 280;
  private static final int ROOM_FOR_THE_LAST_LABEL = 32;

  private record Drawn(Series series, String colour) {}

  private final String title;
  private final Axis x;
  private final Axis y;
  private final List<Drawn> drawn = new ArrayList<>();
  private String note = "";

  public LineChart(String title, Axis x, Axis y) {
    this.title = title;
    this.x = x;
    this.y = y;
  }

  /** Sets an explanation that stands under the title. */
  public LineChart note(String note) {
    this.note = note;
    return this;
  }

  /** Adds a series in the next colour. */
  public LineChart add(Series series) {
    return add(series, drawn.size());
  }

  /** Adds a series in a numbered colour, so that related series can share one. */
  public LineChart add(Series series, int colour) {
    drawn.add(new Drawn(series, Canvas.colour(colour)));
    return this;
  }

  @Override
  public CsvTable table() {
    CsvTable table = new CsvTable("Series", x.label(), y.label());
    for (Drawn each : drawn) {
      each.series().points().forEach(p -> table.add(each.series().name(), p.x(), p.y()));
    }
    return table;
  }

  @Override
  public String svg(int width) {
    Canvas canvas = new Canvas(width, title, note);
    double right = width - ROOM_FOR_THE_LAST_LABEL;
    for (Drawn each : drawn) {
      Canvas.Key key = canvas.addKey(each.series().name());
      join(canvas, each, Stream.of(-13, 13).map(dx -> new Point(key.x() + dx, key.y())));
      mark(canvas, each, new Point(key.x(), key.y()), each.series().name());
    }
    double top = canvas.plotTop();
    double bottom = top + PLOT_HEIGHT;
    Scale up = y.fit(points().mapToDouble(Point::y), bottom, top);
    double left =
        36 + up.ticks().stream().map(y::format).mapToDouble(Canvas::widthOf).max().orElse(0);
    Scale across = x.fit(points().mapToDouble(Point::x), left, right);
    drawAxes(canvas, across, up, width);
    for (Drawn each : drawn) {
      List<Point> shown =
          each.series().points().stream().filter(p -> x.shows(p.x()) && y.shows(p.y())).toList();
      join(canvas, each, shown.stream().map(p -> new Point(across.at(p.x()), up.at(p.y()))));
      for (Point p : shown) {
        String tip = each.series().name() + ": " + y.format(p.y()) + " at " + x.format(p.x());
        mark(canvas, each, new Point(across.at(p.x()), up.at(p.y())), tip);
      }
    }
    if (points().findAny().isEmpty()) {
      canvas.text((left + right) / 2, (top + bottom) / 2, "middle", Canvas.MUTED, "No values");
    }
    return canvas.finish(bottom + 56);
  }

  private Stream<Point> points() {
    return drawn.stream().flatMap(each -> each.series().points().stream());
  }

  private void drawAxes(Canvas canvas, Scale across, Scale up, int width) {
    for (double tick : up.ticks()) {
      canvas.rule(across.start(), up.at(tick), across.end(), up.at(tick), Canvas.GRID);
      canvas.text(across.start() - 8, up.at(tick) + 4, "end", Canvas.MUTED, y.format(tick));
    }
    List<Double> ticks = across.ticks();
    double label = ticks.stream().map(x::format).mapToDouble(Canvas::widthOf).max().orElse(0) + 4;
    int labelEvery = (int) Math.ceil(label * (ticks.size() - 1) / (across.end() - across.start()));
    for (int i = 0; i < ticks.size(); i++) {
      double tick = ticks.get(i);
      canvas.rule(across.at(tick), up.start(), across.at(tick), up.end(), Canvas.GRID);
      if (i % Math.max(1, labelEvery) == 0) {
        canvas.text(across.at(tick), up.start() + 20, "middle", Canvas.MUTED, x.format(tick));
      }
    }
    canvas.rule(across.start(), up.start(), across.end(), up.start(), Canvas.MUTED);
    canvas.rule(across.start(), up.start(), across.start(), up.end(), Canvas.MUTED);
    double middle =
        Math.min((across.start() + across.end()) / 2, width - Canvas.widthOf(x.caption()) / 2);
    canvas.text(middle, up.start() + 42, "middle", Canvas.INK, x.caption());
    canvas.uprightText(Canvas.MARGIN + 10, (up.start() + up.end()) / 2, y.caption());
  }

  private static void join(Canvas canvas, Drawn each, Stream<Point> places) {
    if (each.series().style() != Style.RINGS) {
      canvas.add(
          "<polyline points=\"%s\" fill=\"none\" stroke=\"%s\" stroke-width=\"2\"%s/>",
          places
              .map(p -> String.format(Locale.ROOT, "%.1f,%.1f", p.x(), p.y()))
              .collect(Collectors.joining(" ")),
          each.colour(),
          each.series().style() == Style.DASHED ? " stroke-dasharray=\"6 4\"" : "");
    }
  }

  private static void mark(Canvas canvas, Drawn each, Point place, String tip) {
    boolean ring = each.series().style() == Style.RINGS;
    canvas.add(
        "<circle cx=\"%.1f\" cy=\"%.1f\" r=\"%.1f\" fill=\"%s\" fill-opacity=\"%d\" stroke=\"%s\""
            + " stroke-width=\"1.5\"><title>%s</title></circle>",
        place.x(),
        place.y(),
        ring ? 5.5 : 2,
        each.colour(),
        ring ? 0 : 1,
        each.colour(),
        Markup.escape(tip));
  }
}
