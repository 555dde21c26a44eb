package dev.solvent.cli;

import dev.solvent.optimizers.internal.files.AtomicFiles;
import dev.solvent.solvers.Iteration;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.Locale;
import org.knowm.xchart.BitmapEncoder;
import org.knowm.xchart.VectorGraphicsEncoder;
import org.knowm.xchart.XYChart;
import org.knowm.xchart.XYChartBuilder;
import org.knowm.xchart.style.Styler;
import org.knowm.xchart.style.markers.SeriesMarkers;

/** What {@code --plot} draws. Only this class loads the graphics libraries. */
final class Chart {
  private final XYChart chart;

  private Chart(String title, String across, String up, int height, double[] x, double[] y) {
    chart =
        new XYChartBuilder()
            .width(800)
            .height(height)
            .theme(Styler.ChartTheme.Matlab)
            .title(title)
            .xAxisTitle(across)
            .yAxisTitle(up)
            .build();
    chart.getStyler().setLocale(Locale.ROOT).setLegendVisible(false);
    chart.getStyler().setXAxisTickMarkSpacingHint(120);
    chart
        .addSeries(title, x, y)
        .setMarker(x.length < 40 ? SeriesMarkers.CIRCLE : SeriesMarkers.NONE)
        .setLineWidth(x.length < 500 ? 2 : 0.7f);
  }

  /** The stationarity at each step, which must be above 0. */
  static Chart ofConvergence(String title, List<Iteration> steps) {
    List<Iteration> shown = steps.isEmpty() ? List.of(new Iteration(0, 0, 0, 0)) : steps;
    Chart drawn =
        new Chart(
            title,
            "Iteration",
            "Stationarity",
            450,
            shown.stream().mapToDouble(step -> (double) step.index()).toArray(),
            shown.stream().mapToDouble(Iteration::stationarity).toArray());
    drawn.chart.getStyler().setYAxisLogarithmic(!steps.isEmpty());
    return drawn;
  }

  /** Positions joined in order, on axes of equal length. */
  static Chart ofPath(String title, double[] x, double[] y) {
    Chart drawn = new Chart(title, "x", "y", 810, x, y);
    DoubleSummaryStatistics across = Arrays.stream(x).summaryStatistics();
    DoubleSummaryStatistics up = Arrays.stream(y).summaryStatistics();
    double side = Math.max(across.getMax() - across.getMin(), up.getMax() - up.getMin());
    drawn
        .chart
        .getStyler()
        .setXAxisMin((across.getMin() + across.getMax() - side) / 2)
        .setXAxisMax((across.getMin() + across.getMax() + side) / 2)
        .setYAxisMin((up.getMin() + up.getMax() - side) / 2)
        .setYAxisMax((up.getMin() + up.getMax() + side) / 2);
    return drawn;
  }

  void save(Path file) throws IOException {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try {
      if (file.toString().toLowerCase(Locale.ROOT).endsWith(".svg")) {
        VectorGraphicsEncoder.saveVectorGraphic(
            chart, bytes, VectorGraphicsEncoder.VectorGraphicsFormat.SVG);
      } else {
        BitmapEncoder.saveBitmap(chart, bytes, BitmapEncoder.BitmapFormat.PNG);
      }
    } catch (LinkageError | InternalError noFonts) {
      throw new IOException("Java cannot draw text here; install fontconfig and a font", noFonts);
    }
    AtomicFiles.write(file, bytes::writeTo);
  }
}
