package io.minvfs.eval.chart;

import java.util.ArrayList;
import java.util.List;
import java.util.Locale;

/**
 * Writes SVG. XChart and JFreeChart both measure text through AWT, which fails on a machine with no
 * fonts, such as a Pi with a headless Java. Here the viewer sets the text, and the layout leaves
 * room by counting characters. The background is opaque, so a chart reads the same on a dark page.
 */
final class Canvas {
  static final int MARGIN = 12;
  static final String INK = "#1f2328";
  static final String MUTED = "#57606a";
  static final String GRID = "#e2e6ea";

  /** Okabe and Ito's colours, which colour-blind readers can tell apart, and a grey. */
  private static final List<String> COLOURS =
      List.of("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#6e7781", "#000");

  private static final int LINE_HEIGHT = 20;
  private static final int KEY_WIDTH = 32;
  private static final int KEY_PITCH = 224;
  private static final double TITLE_SCALE = 1.2;

  private final int width;
  private final String title;
  private final StringBuilder body = new StringBuilder();
  private double keyX = MARGIN;
  private double bottom = 28;

  /** Starts a chart with its title and, unless it is empty, an explanation. */
  Canvas(int width, String title, String note) {
    this.width = width;
    this.title = title;
    for (String line : wrap(title, (width - 2 * MARGIN) / TITLE_SCALE)) {
      add(
          "<text x=\"%d\" y=\"%.1f\" font-size=\"16\" font-weight=\"bold\" fill=\"%s\">%s</text>",
          MARGIN, bottom, INK, Markup.escape(line));
      bottom += LINE_HEIGHT;
    }
    for (String line : wrap(note, width - 2 * MARGIN)) {
      text(MARGIN, bottom, "start", MUTED, line);
      bottom += LINE_HEIGHT;
    }
    bottom += 4;
  }

  private static List<String> wrap(String text, double room) {
    List<String> lines = new ArrayList<>();
    for (String word : text.isEmpty() ? new String[0] : text.split(" ", -1)) {
      int last = lines.size() - 1;
      if (last >= 0 && widthOf(lines.get(last) + " " + word) <= room) {
        lines.set(last, lines.get(last) + " " + word);
      } else {
        lines.add(word);
      }
    }
    return lines;
  }

  static String colour(int index) {
    return COLOURS.get(index % COLOURS.size());
  }

  /** Returns a width that the text stays within in the common sans-serif fonts. */
  static double widthOf(String text) {
    return 7.3 * text.length();
  }

  /** A place in the legend, at the middle of the sample that the caller draws. */
  record Key(double x, double y) {}

  /** Adds a name of up to 28 characters to the legend, which stands in columns under the title. */
  Key addKey(String name) {
    if (keyX + KEY_PITCH > width) {
      keyX = MARGIN;
      bottom += LINE_HEIGHT;
    }
    text(keyX + KEY_WIDTH, bottom, "start", INK, name);
    Key key = new Key(keyX + 13, bottom - 4);
    keyX += KEY_PITCH;
    return key;
  }

  /** Returns where the plot may start, below the title and the legend. */
  double plotTop() {
    return bottom + 18;
  }

  void text(double x, double y, String anchor, String colour, String text) {
    add(
        "<text x=\"%.1f\" y=\"%.1f\" text-anchor=\"%s\" fill=\"%s\">%s</text>",
        x, y, anchor, colour, Markup.escape(text));
  }

  /** Writes a name in bold, and after it what the name stands for. */
  void heading(double y, String name, String meaning) {
    add(
        "<text x=\"%d\" y=\"%.1f\" fill=\"%s\"><tspan font-weight=\"bold\">%s</tspan>%s</text>",
        MARGIN,
        y,
        INK,
        Markup.escape(name),
        meaning.isEmpty() ? "" : ": " + Markup.escape(meaning));
  }

  void uprightText(double x, double y, String text) {
    add(
        "<text transform=\"translate(%.1f %.1f) rotate(-90)\" text-anchor=\"middle\""
            + " fill=\"%s\">%s</text>",
        x, y, INK, Markup.escape(text));
  }

  void rule(double x1, double y1, double x2, double y2, String colour) {
    add("<path d=\"M%.1f %.1fL%.1f %.1f\" stroke=\"%s\"/>", x1, y1, x2, y2, colour);
  }

  void box(double x, double y, double width, double height, String colour) {
    add(
        "<rect x=\"%.1f\" y=\"%.1f\" width=\"%.1f\" height=\"%.1f\" fill=\"%s\"/>",
        x, y, width, height, colour);
  }

  @SuppressWarnings("AnnotateFormatMethod") // the annotation is not on the class path
  void add(String format, Object... values) {
    body.append(String.format(Locale.ROOT, format, values)).append('\n');
  }

  String finish(double height) {
    return String.format(
        Locale.ROOT,
        """
        <svg xmlns="http://www.w3.org/2000/svg" width="%1$d" height="%2$d" viewBox="0 0 %1$d %2$d" \
        role="img" font-family="Helvetica, Arial, sans-serif" font-size="13">
        <title>%3$s</title>
        <rect width="%1$d" height="%2$d" rx="6" fill="#fff"/>
        %4$s</svg>
        """,
        width,
        Math.round(height),
        Markup.escape(title),
        body);
  }
}
