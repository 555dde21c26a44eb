package dev.solvent.training.internal;

import java.math.BigDecimal;
import java.math.MathContext;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.function.ToDoubleFunction;
import java.util.stream.Collectors;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.LongStream;

/** A line chart of one measure, as inline SVG. */
final class Curve {
  private static final int LEFT = 48;
  private static final int RIGHT = 328;
  private static final int TOP = 10;
  private static final int BOTTOM = 190;
  private static final int MOST_DOTS = 40;

  private Curve() {}

  /** An axis with round ticks, from one at or below the least value to one at or above the most. */
  private record Axis(long first, long last, double tick, int from, int to) {
    static Axis covering(double[] values, double smallestTick, int from, int to) {
      double low = Arrays.stream(values).min().orElseThrow();
      double high = Arrays.stream(values).max().orElseThrow();
      double rough = Math.max(smallestTick, (high > low ? high - low : high > 0 ? high : 1) / 5);
      double decade = Math.pow(10, Math.floor(Math.log10(rough)));
      double tick =
          DoubleStream.of(1, 2, 5, 10)
              .map(factor -> factor * decade)
              .filter(size -> size >= rough)
              .findFirst()
              .orElse(10 * decade);
      long first = (long) Math.floor(low / tick);
      return new Axis(first, Math.max(first + 1, (long) Math.ceil(high / tick)), tick, from, to);
    }

    double place(double value) {
      return from + (to - from) * (value / tick - (double) first) / (double) (last - first);
    }

    DoubleStream ticks() {
      return LongStream.rangeClosed(first, last).mapToDouble(i -> (double) i * tick);
    }
  }

  static String render(
      String caption, List<History.Epoch> epochs, ToDoubleFunction<History.Epoch> measure) {
    double[] xs = epochs.stream().mapToDouble(epoch -> (double) epoch.epoch()).toArray();
    return render(caption, xs, 1, epochs.stream().mapToDouble(measure).toArray());
  }

  static String render(String caption, double[] xs, double smallestTick, double[] ys) {
    Axis x = Axis.covering(xs, smallestTick, LEFT, RIGHT);
    Axis y = Axis.covering(ys, 0, BOTTOM, TOP);
    StringBuilder svg = new StringBuilder();
    y.ticks()
        .forEach(
            value ->
                svg.append(
                    format(
                        "<path class=\"grid\" d=\"M%d %.1fH%d\"/><text x=\"%d\" y=\"%.1f\" text-anchor=\"end\">%s</text>",
                        LEFT, y.place(value), RIGHT, LEFT - 6, y.place(value) + 4, label(value))));
    x.ticks()
        .forEach(
            value ->
                svg.append(
                    format(
                        "<text x=\"%.1f\" y=\"%d\" text-anchor=\"middle\">%s</text>",
                        x.place(value), BOTTOM + 18, label(value))));
    svg.append(
        IntStream.range(0, xs.length)
            .mapToObj(i -> format("%.1f,%.1f", x.place(xs[i]), y.place(ys[i])))
            .collect(Collectors.joining(" ", "<polyline class=\"curve\" points=\"", "\"/>")));
    for (int i = 0; xs.length <= MOST_DOTS && i < xs.length; i++) {
      svg.append(
          format(
              "<circle class=\"dot\" r=\"3\" cx=\"%.1f\" cy=\"%.1f\"><title>%s</title></circle>",
              x.place(xs[i]), y.place(ys[i]), label(ys[i])));
    }
    return format(
        "<figure><figcaption>%1$s</figcaption><svg viewBox=\"0 0 340 215\" role=\"img\" aria-label=\"%1$s\">%2$s</svg></figure>\n",
        Report.escape(caption), svg);
  }

  private static String label(double value) {
    BigDecimal rounded = new BigDecimal(value, new MathContext(5)).stripTrailingZeros();
    return value != 0 && (value < 1e-4 || value >= 1e6)
        ? rounded.toString()
        : rounded.toPlainString();
  }

  private static String format(String pattern, Object... values) {
    return String.format(Locale.ROOT, pattern, values);
  }
}
