package io.minvfs.eval.chart;

import io.minvfs.text.Sizes;
import java.util.ArrayList;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.function.DoubleFunction;
import java.util.stream.DoubleStream;

/** How values become positions along one side of a chart, and where its round ticks fall. */
public final class Axis {
  private static final int MOST_STEPS = 8;

  private final String label;

  /** The base of a logarithmic axis, or 0 for a linear one. */
  private final int base;

  private final DoubleFunction<String> format;

  private Axis(String label, int base, DoubleFunction<String> format) {
    this.label = label;
    this.base = base;
    this.format = format;
  }

  /** A linear axis from zero. */
  public static Axis linear(String label) {
    return new Axis(label, 0, Markup::number);
  }

  /** A logarithmic axis with ticks at powers of ten. */
  public static Axis logarithmic(String label) {
    return new Axis(label, 10, Markup::number);
  }

  /** A logarithmic axis with ticks at powers of two. */
  public static Axis doubling(String label) {
    return new Axis(label, 2, Markup::number);
  }

  /** A logarithmic axis of bytes, with ticks such as 4 KiB. */
  public static Axis sizes(String label) {
    return new Axis(label, 2, bytes -> Sizes.format(Math.round(bytes)));
  }

  String label() {
    return label;
  }

  String caption() {
    return base == 0 ? label : label + " (log scale)";
  }

  String format(double value) {
    return format.apply(value);
  }

  /** Returns whether the value has a place here; zero has none on a logarithmic axis. */
  boolean shows(double value) {
    return base == 0 || value > 0;
  }

  /** Lays the axis out so that it covers the values, from one position to another. */
  Scale fit(DoubleStream values, double start, double end) {
    DoubleSummaryStatistics range = values.filter(this::shows).map(this::warp).summaryStatistics();
    double most = range.getCount() == 0 ? 1 : range.getMax();
    double low = base == 0 || range.getCount() == 0 ? 0 : Math.floor(range.getMin() + 1e-9);
    double step =
        base == 0 ? roundStep(most) : Math.max(1, Math.ceil((most - low) / MOST_STEPS - 1e-9));
    long steps = Math.max(1, (long) Math.ceil((most - low) / step - 1e-9));
    double high = low + steps * step;
    List<Double> ticks = new ArrayList<>();
    for (long i = 0; i <= steps; i++) {
      ticks.add(base == 0 ? i * step : Math.pow(base, low + i * step));
    }
    return new Scale(this, low, high, start, end, ticks);
  }

  private double warp(double value) {
    return base == 0 ? value : Math.log(value) / Math.log(base);
  }

  private static double roundStep(double most) {
    if (most <= 0) {
      return 1;
    }
    double power = Math.pow(10, Math.floor(Math.log10(most / MOST_STEPS)));
    return DoubleStream.of(power, 2 * power, 5 * power)
        .filter(step -> most / step <= MOST_STEPS)
        .findFirst()
        .orElse(10 * power);
  }

  /** An axis with its range and its place settled. */
  record Scale(Axis axis, double low, double high, double start, double end, List<Double> ticks) {
    double at(double value) {
      return start + (end - start) * (axis.warp(value) - low) / (high - low);
    }
  }
}
