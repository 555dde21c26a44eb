package dev.solvent.cli;

import dev.solvent.solvers.Iteration;
import dev.solvent.training.internal.Progress;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.function.Consumer;

/** Follows a solve with a line on standard error, and keeps its steps for a chart. */
final class Convergence implements Consumer<Iteration> {
  private static final double PERIOD = Progress.TERMINAL ? 0.1 : 5;

  private final boolean keepsHistory;
  private final List<Iteration> history = new ArrayList<>();
  private double lastShown;

  Convergence(boolean keepsHistory) {
    this.keepsHistory = keepsHistory;
  }

  @Override
  public void accept(Iteration iteration) {
    if (keepsHistory && iteration.stationarity() > 0) {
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

  /** The steps that a logarithmic axis can show. */
  List<Iteration> history() {
    return history;
  }
}
