package dev.solvent.cli;

import dev.solvent.autodiff.internal.AtomicFiles;
import dev.solvent.solvers.Iteration;
import dev.solvent.training.internal.Progress;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.knowm.xchart.BitmapEncoder;
import org.knowm.xchart.VectorGraphicsEncoder;
import org.knowm.xchart.XYChart;
import org.knowm.xchart.XYChartBuilder;
import org.knowm.xchart.style.Styler;
import org.knowm.xchart.style.markers.SeriesMarkers;

/** Follows a solve with a line on standard error, and draws it as a chart if asked. */
final class Convergence implements Consumer<Iteration> {
  private static final double PERIOD = Progress.TERMINAL ? 0.1 : 5;

  private final @Nullable Path plot;
  private final List<Iteration> history = new ArrayList<>();
  private double lastShown;

  Convergence(@Nullable Path plot) {
    if (plot != null && !plot.toString().matches("(?is).*\\.(png|svg)")) {
      throw new IllegalArgumentException("--plot must end in .png or .svg, not " + plot);
    }
    this.plot = plot;
  }

  @Override
  public void accept(Iteration iteration) {
    if (plot != null && iteration.stationarity() > 0) {
      history.add(iteration);
    }
    if (iteration.seconds() >= lastShown + PERIOD) {
      lastShown = iteration.seconds();
      String line =
          String.format(
              Locale.ROOT,
              "Iteration %d  value %.10g  stationarity %.2e  %.0f s",
              iteration.index(),
              iteration.value(),
              iteration.stationarity(),
              iteration.seconds());
      System.err.print(
          Progress.TERMINAL
              ? String.format(Locale.ROOT, "\r%-78s", line)
              : line + System.lineSeparator());
    }
  }

  void finish() {
    System.err.print(Progress.TERMINAL && lastShown > 0 ? "\r" + " ".repeat(78) + "\r" : "");
  }

  void draw(String title) throws IOException {
    if (plot != null) {
      boolean svg = plot.toString().toLowerCase(Locale.ROOT).endsWith(".svg");
      AtomicFiles.write(plot, out -> out.write(Chart.render(title, history, svg)));
    }
  }

  /** A class of its own, so that a solve without a chart does not load the graphics libraries. */
  private static final class Chart {
    static byte[] render(String title, List<Iteration> history, boolean svg) throws IOException {
      XYChart chart =
          new XYChartBuilder()
              .width(800)
              .height(450)
              .theme(Styler.ChartTheme.Matlab)
              .title(title)
              .xAxisTitle("Iteration")
              .yAxisTitle("Stationarity")
              .build();
      chart
          .getStyler()
          .setYAxisLogarithmic(!history.isEmpty())
          .setLocale(Locale.ROOT)
          .setLegendVisible(false);
      chart.getStyler().setXAxisTickMarkSpacingHint(120);
      List<Iteration> shown = history.isEmpty() ? List.of(new Iteration(0, 0, 0, 0)) : history;
      chart
          .addSeries(
              title,
              shown.stream().map(Iteration::index).toList(),
              shown.stream().map(Iteration::stationarity).toList())
          .setMarker(shown.size() < 40 ? SeriesMarkers.CIRCLE : SeriesMarkers.NONE);
      ByteArrayOutputStream bytes = new ByteArrayOutputStream();
      try {
        if (svg) {
          VectorGraphicsEncoder.saveVectorGraphic(
              chart, bytes, VectorGraphicsEncoder.VectorGraphicsFormat.SVG);
        } else {
          BitmapEncoder.saveBitmap(chart, bytes, BitmapEncoder.BitmapFormat.PNG);
        }
      } catch (LinkageError | InternalError noFonts) {
        throw new IOException("Java cannot draw text here; install fontconfig and a font", noFonts);
      }
      return bytes.toByteArray();
    }
  }
}
