package dev.solvent.solvers.internal.loop;

import ai.djl.ndarray.NDList;
import ai.djl.ndarray.NDManager;
import dev.solvent.solvers.Iteration;
import dev.solvent.solvers.internal.frame.Estimate;
import dev.solvent.solvers.internal.frame.Frame;
import dev.solvent.solvers.internal.vectors.Vectors;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Tells the listeners of each step once, in the user's own unknowns, and keeps the path. */
public final class Reporter {
  private final Budget budget;
  private final List<Consumer<Iteration>> listeners;
  private final @Nullable NDManager pathOwner;
  private final List<NDList> path = new ArrayList<>();
  private long lastReported = -1;

  /** The path is kept in {@code pathOwner}, or not at all if that is null. */
  public Reporter(
      Budget budget, List<Consumer<Iteration>> listeners, @Nullable NDManager pathOwner) {
    this.budget = budget;
    this.listeners = listeners;
    this.pathOwner = pathOwner;
  }

  /** The parts of every iterate so far. */
  public List<NDList> path() {
    return List.copyOf(path);
  }

  void report(Frame frame, Estimate at) {
    if (lastReported == budget.iterations()) {
      return;
    }
    lastReported = budget.iterations();
    if (pathOwner != null) {
      path.add(Vectors.copies(frame.cost().manifold().lift(at.x()), pathOwner));
    }
    if (!listeners.isEmpty()) {
      tell(at.value(), frame.stationarity(at));
    }
  }

  /** Reports a step that some other method is about to take. */
  public void report(double value, double stationarity) {
    if (lastReported != budget.iterations()) {
      lastReported = budget.iterations();
      tell(value, stationarity);
    }
  }

  private void tell(double value, double stationarity) {
    Iteration iteration = new Iteration(lastReported, value, stationarity, budget.seconds());
    listeners.forEach(listener -> listener.accept(iteration));
  }
}
