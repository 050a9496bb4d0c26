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
             font: 16px/1.5 Helvetica, Arial, sans-serif; }
      h2 { margin-top: 2em; border-bottom: 1px solid #d0d7de; }
      figure { margin: 1.2em 0; }
      svg { display: block; max-width: 100%; height: auto; border: 1px solid #d0d7de;
            border-radius: 6px; }
      .wide { overflow-x: auto; margin: 1em 0; }
      table { border-collapse: collapse; font-size: 14px; font-variant-numeric: tabular-nums; }
      caption { text-align: left; font-weight: bold; padding-bottom: .4em; }
      th, td { padding: .25em .6em; border-bottom: 1px solid #e2e6ea; text-align: right; }
      th:first-child { text-align: left; }
      td, th[scope=row] { white-space: nowrap; }
      .csv { font-size: 14px; margin: .3em 0; }
      """;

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

  void chart(String name, Chart chart) {
    String svg = chart.svg();
    files.put(name + ".svg", svg);
    body.append("<figure>\n").append(svg);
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
        "<div class=\"wide\"><table>\n<caption>%s</caption>\n<tr>".formatted(escape(caption)));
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
