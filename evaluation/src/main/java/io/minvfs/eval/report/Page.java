package io.minvfs.eval.report;

import static io.minvfs.eval.chart.Markup.escape;
import static java.nio.charset.StandardCharsets.UTF_8;

import io.minvfs.eval.chart.Chart;
import io.minvfs.eval.chart.CsvTable;
import io.minvfs.eval.chart.Markup;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Base64;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;

/**
 * An HTML page that needs no other file: charts are inline, and each CSV is inside its own link.
 * Both are also written beside it, for scripts. Every string given to it is text, never markup.
 */
final class Page {
  static final String FILE_NAME = "index.html";

  private static final String STYLE =
      """
      body { max-width: 760px; margin: 2em auto; padding: 0 1em; color: #1f2328; background: #fff;
             font: 16px/1.5 Helvetica, Arial, sans-serif; overflow-wrap: break-word; }
      h1, h2 { line-height: 1.25; }
      h2 { margin-top: 2em; padding-bottom: .2em; border-bottom: 1px solid #d0d7de; }
      .results { padding: .6em 1em .6em 2em; background: #f1f6fb; border-radius: 6px; }
      .results li { margin: .4em 0; }
      figure { margin: 1.2em 0; }
      figcaption { font-size: 14px; font-weight: bold; padding-bottom: .4em; }
      svg { display: block; max-width: 100%; height: auto; outline: 1px solid #d0d7de;
            border-radius: 6px; }
      .phone { display: none; }
      .scroll { overflow-x: auto; }
      table { border-spacing: 0; font-size: 14px; font-variant-numeric: tabular-nums; }
      th, td { padding: .25em .5em; border-bottom: 1px solid #e2e6ea; text-align: right; }
      th:first-child { position: sticky; left: 0; padding-left: 0; background: #fff;
                       text-align: left; min-width: 5.5em; }
      td { white-space: nowrap; }
      .csv, .hint { font-size: 14px; margin: .3em 0; }
      .hint { color: #57606a; }
      @media (max-width: 640px) {
        body { margin: 1em auto; }
        h1 { font-size: 1.6em; }
        h2 { font-size: 1.25em; }
        .phone { display: block; }
        .desk { display: none; }
      }
      """;

  /** A table with more columns than this does not fit a phone. */
  private static final int PHONE_COLUMNS = 5;

  private final String title;
  private final StringBuilder contents = new StringBuilder();
  private final StringBuilder body = new StringBuilder();
  private final Map<String, String> files = new LinkedHashMap<>();
  private int contentsAt = -1;

  Page(String title) {
    this.title = title;
  }

  void section(String id, String heading) {
    contentsAt = contentsAt < 0 ? body.length() : contentsAt;
    contents.append("<li><a href=\"#%s\">%s</a></li>\n".formatted(id, escape(heading)));
    body.append("<h2 id=\"%s\">%s</h2>\n".formatted(id, escape(heading)));
  }

  void paragraph(String text) {
    body.append("<p>").append(escape(text)).append("</p>\n");
  }

  /** Adds the few lines that a reader who goes no further should have seen. */
  void results(List<String> lines) {
    body.append("<ul class=\"results\">\n");
    lines.forEach(line -> body.append("<li>").append(escape(line)).append("</li>\n"));
    body.append("</ul>\n");
  }

  void chart(String name, Chart chart) {
    String svg = chart.svg();
    files.put(name + ".svg", svg);
    body.append("<figure>\n<div class=\"desk\">").append(svg).append("</div>\n");
    body.append("<div class=\"phone\">").append(chart.svg(Chart.NARROW)).append("</div>\n");
    csv(name, chart.table());
    body.append("</figure>\n");
  }

  void csv(String name, CsvTable table) {
    String csv = table.csv();
    files.put(name + ".csv", csv);
    body.append(
        "<p class=\"csv\"><a download=\"%1$s.csv\" href=\"data:text/csv;base64,%2$s\">%1$s.csv</a></p>\n"
            .formatted(name, Base64.getEncoder().encodeToString(csv.getBytes(UTF_8))));
  }

  /** Adds a table whose first row and first column are headings. A cell may have several lines. */
  void table(String caption, List<String> header, List<List<String>> rows) {
    body.append(
        "<figure>\n<figcaption>%s</figcaption>\n<div class=\"scroll\"><table>\n<tr>"
            .formatted(escape(caption)));
    header.forEach(cell -> body.append("<th scope=\"col\">").append(escape(cell)).append("</th>"));
    body.append("</tr>\n");
    for (List<String> row : rows) {
      body.append("<tr><th scope=\"row\">").append(escape(row.get(0))).append("</th>");
      for (int column = 1; column < header.size(); column++) {
        String cell = column < row.size() ? row.get(column) : "";
        body.append("<td>")
            .append(cell.lines().map(Markup::escape).collect(Collectors.joining("<br>")))
            .append("</td>");
      }
      body.append("</tr>\n");
    }
    body.append("</table></div>\n");
    if (header.size() > PHONE_COLUMNS) {
      body.append("<p class=\"phone hint\">The table scrolls sideways.</p>\n");
    }
    body.append("</figure>\n");
  }

  /** Writes the page and its files, and returns their paths, the page's first. */
  List<Path> writeTo(Path directory) throws IOException {
    String html =
        """
        <!DOCTYPE html>
        <html lang="en">
        <head>
        <meta charset="utf-8">
        <meta name="viewport" content="width=device-width, initial-scale=1">
        <title>%1$s</title>
        <style>
        %2$s</style>
        </head>
        <body>
        <h1>%1$s</h1>
        %3$s<nav><ol>
        %4$s</ol></nav>
        %5$s</body>
        </html>
        """
            .formatted(
                escape(title),
                STYLE,
                body.substring(0, contentsAt),
                contents,
                body.substring(contentsAt));
    Files.createDirectories(directory);
    List<Path> written = new ArrayList<>();
    written.add(Files.writeString(directory.resolve(FILE_NAME), html));
    for (Map.Entry<String, String> file : files.entrySet()) {
      written.add(Files.writeString(directory.resolve(file.getKey()), file.getValue()));
    }
    return written;
  }
}
