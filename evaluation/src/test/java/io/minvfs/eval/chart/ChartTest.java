package io.minvfs.eval.chart;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.minvfs.eval.chart.Axis.Scale;
import java.io.StringReader;
import java.util.Locale;
import java.util.stream.DoubleStream;
import javax.xml.parsers.DocumentBuilderFactory;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.parallel.Isolated;
import org.w3c.dom.Document;
import org.w3c.dom.Element;
import org.w3c.dom.NodeList;
import org.xml.sax.InputSource;

@Isolated("changes the default locale")
class ChartTest {
  @Test
  void axesCoverTheValuesWithRoundTicks() {
    assertThat(Axis.linear("").fit(DoubleStream.of(3, 87), 0, 1).ticks())
        .containsExactly(0.0, 20.0, 40.0, 60.0, 80.0, 100.0);
    Scale decades = Axis.logarithmic("").fit(DoubleStream.of(0, 0.1, 1000), 0, 400);
    assertThat(decades.ticks().stream().map(Markup::number))
        .containsExactly("0.1", "1", "10", "100", "1,000");
    assertThat(decades.at(10)).isCloseTo(200, within(1e-9));
    assertThat(Axis.sizes("").fit(DoubleStream.of(1, 0x1p62), 0, 1).ticks()).hasSizeBetween(5, 9);
  }

  @Test
  void anyTextStaysText() throws Exception {
    String text = "<script>&\"\0%s";
    Chart lines =
        new LineChart(text, Axis.linear(text), Axis.linear(text)).add(Series.line(text).add(1, 2));
    for (Chart chart : new Chart[] {lines, new BarChart(text, text, text).add(text, text, 0, 1)}) {
      Document svg = parse(chart);
      assertThat(svg.getElementsByTagName("script").getLength()).isZero();
      assertThat(svg.getElementsByTagName("title").item(0).getTextContent())
          .isEqualTo("<script>&\" %s");
    }
    assertThat(new CsvTable("a", "b", "c").add("=1+1", "x,\"y", -1).csv())
        .isEqualTo("a,b,c\n'=1+1,\"x,\"\"y\",-1\n");
  }

  @Test
  void noValuesOrOnlyZerosStillDraw() throws Exception {
    LineChart chart = new LineChart("t", Axis.sizes("x"), Axis.linear("y"));
    assertThat(chart.svg()).contains("No values").doesNotContain("NaN");
    chart.add(Series.line("s").add(0, 0).add(1, 0));
    assertThat(chart.svg()).doesNotContain("NaN", "Infinity");
    assertThat(parse(chart).getElementsByTagName("circle").getLength()).isEqualTo(2);
  }

  @Test
  void barsInAGroupKeepTheirRatio() throws Exception {
    Chart chart = new BarChart("t", "", "ms").add("g", "a", 0, 10).add("g", "b", 1, 40);
    NodeList boxes = parse(chart).getElementsByTagName("rect");
    assertThat(width(boxes, 2) / width(boxes, 1)).isCloseTo(4, within(0.01));
    assertThat(chart.table().csv()).isEqualTo("Group,Series,ms\ng,a,10\ng,b,40\n");
  }

  @Test
  void aNarrowChartKeepsItsTextInsideAndApart() throws Exception {
    Chart chart =
        new LineChart("a title ".repeat(9), Axis.sizes("x"), Axis.linear("y"))
            .note("a note ".repeat(20))
            .add(Series.line("s").add(512, 1).add(1 << 25, 2));
    Document svg =
        DocumentBuilderFactory.newInstance()
            .newDocumentBuilder()
            .parse(new InputSource(new StringReader(chart.svg(Chart.NARROW))));
    NodeList texts = svg.getElementsByTagName("text");
    double endOfLabel = 0;
    for (int i = 0; i < texts.getLength(); i++) {
      Element text = (Element) texts.item(i);
      double width = Canvas.widthOf(text.getTextContent());
      assertThat(width).isLessThan(Chart.NARROW);
      if (text.getTextContent().endsWith("B")) {
        double start = Double.parseDouble(text.getAttribute("x")) - width / 2;
        assertThat(start).isGreaterThan(endOfLabel);
        endOfLabel = start + width;
      }
    }
    assertThat(endOfLabel).isBetween(200.0, (double) Chart.NARROW);
  }

  @Test
  void theLocaleChangesNothing() {
    Chart chart =
        new LineChart("t", Axis.linear("x"), Axis.linear("y")).add(Series.line("s").add(0.5, 1234));
    String expected = chart.svg() + chart.table().csv();
    Locale before = Locale.getDefault();
    Locale.setDefault(Locale.GERMANY);
    try {
      assertThat(chart.svg() + chart.table().csv()).isEqualTo(expected).contains("s,0.5,1234");
    } finally {
      Locale.setDefault(before);
    }
  }

  private static double width(NodeList boxes, int index) {
    return Double.parseDouble(((Element) boxes.item(index)).getAttribute("width"));
  }

  private static Document parse(Chart chart) throws Exception {
    return DocumentBuilderFactory.newInstance()
        .newDocumentBuilder()
        .parse(new InputSource(new StringReader(chart.svg())));
  }
}
