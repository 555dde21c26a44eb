package dev.solvent.solvers;

import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.Workspace;
import java.util.List;
import java.util.Objects;
import java.util.function.ToDoubleFunction;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The loop that every smooth solver runs: step, and stop when a rule says so. */
final class Descent {
  private static final int PATIENCE = 200;
  private static final int MOST_ESCAPES = 20;

  final Landscape landscape;
  final Scale scale;
  private final Run run;
  private final Cost cost;
  private final ToDoubleFunction<Scale> tolerance;
  private Method method;
  private boolean metNotFinite;

  private Descent(
      Run run, Cost cost, Landscape landscape, Iterate first, ToDoubleFunction<Scale> tolerance) {
    this.run = run;
    this.cost = cost;
    this.landscape = landscape;
    this.tolerance = tolerance;
    scale = new Scale(cost, Objects.requireNonNullElse(landscape.finished(first), first));
    method = run.settings.method.get();
  }

  /** Solves a problem with no extra constraints. A start that is stationary may be a saddle. */
  static Outcome toTolerance(Run run, Cost cost, Tensor start) {
    double absolute = run.settings.absoluteTolerance;
    double relative = run.relativeTolerance(start, 1e-9);
    ToDoubleFunction<Scale> tolerance =
        scale -> Double.isNaN(absolute) ? relative * scale.gradient() : absolute;
    long before = run.iterations();
    Outcome outcome = minimize(run, cost, start, tolerance, Long.MAX_VALUE);
    for (int escapes = 0;
        escapes < MOST_ESCAPES && outcome.status() == Status.CONVERGED && run.mustStop() == null;
        escapes++) {
      boolean doubtful = run.settings.escapeSaddles || run.iterations() == before;
      Tensor lower =
          doubtful && !run.settings.derivativeFree
              ? LowestCurvature.escape(cost, outcome.x())
              : null;
      if (lower == null) {
        break;
      }
      run.countStep();
      outcome = minimize(run, cost, lower, tolerance, Long.MAX_VALUE);
    }
    return run.settings.hasOwnTolerance() || run.settings.derivativeFree
        ? outcome
        : Confirmation.of(run, cost, start, outcome, relative);
  }

  /** Descends from a point of the manifold, and returns one. */
  static Outcome minimize(
      Run run, Cost cost, Tensor start, ToDoubleFunction<Scale> tolerance, long mostSteps) {
    try (Workspace workspace = Workspace.temporary(Workspace.managerFor(start.array()))) {
      Landscape landscape =
          run.settings.pullBack
              ? new PulledBack(cost)
              : new Dissolved(cost, start, run.settings.beta);
      Iterate first = landscape.at(start);
      return first == null
          ? Outcome.notFinite(start)
          : new Descent(run, cost, landscape, first, tolerance)
              .descend(first, mostSteps, workspace)
              .exportedFrom(workspace);
    }
  }

  /** Evaluates x + t d; null if the point is out of reach or the function is not finite there. */
  @Nullable Iterate trial(Iterate from, Tensor direction, double step) {
    Iterate next = landscape.at(from.x().addScaled(direction, step));
    metNotFinite |= next == null;
    return next;
  }

  /** The value alone, or NaN. */
  double value(Tensor trial) {
    double value = landscape.value(trial);
    metNotFinite |= !Double.isFinite(value);
    return value;
  }

  boolean isCutOff() {
    return run.cutOff() != null;
  }

  /** How exactly to solve a Newton system: loosely far away, and never beyond the tolerance. */
  double residualTarget(Iterate at) {
    double forcing = Math.min(0.3, Math.sqrt(at.gradientNorm() / scale.gradient()));
    return Math.min(
        at.gradientNorm() / 2,
        Math.max(forcing * at.gradientNorm(), tolerance.applyAsDouble(scale) / 3));
  }

  private Outcome descend(Iterate first, long mostSteps, Workspace workspace) {
    Iterate current = first;
    double bestValue = first.value();
    double bestNorm = first.gradientNorm();
    long lastProgress = 0;
    boolean fresh = true;
    for (long steps = 0; ; ) {
      run.report(current.x(), current.value(), current.gradientNorm());
      Landscape.Event event = Landscape.Event.STEPPED;
      if (current.gradientNorm() <= tolerance.applyAsDouble(scale)) {
        Iterate finished = landscape.finished(current);
        if (finished != null) {
          scale.measure(cost, finished);
          if (finished.gradientNorm() <= tolerance.applyAsDouble(scale)) {
            return Outcome.of(Status.CONVERGED, finished);
          }
        }
        event = Landscape.Event.STATIONARY_OFF_THE_MANIFOLD;
      }
      Status stop = run.mustStop();
      if (stop != null || steps >= mostSteps) {
        return ended(stop == null ? Status.ITERATION_LIMIT : stop, current);
      } else if (scale.hasRunAway(current)) {
        return ended(Status.UNBOUNDED, current);
      }

      Iterate restart = event == Landscape.Event.STEPPED ? null : landscape.review(current, event);
      if (restart == null) {
        metNotFinite = false;
        boolean hopeless = steps - lastProgress > PATIENCE + steps / 5;
        Iterate next = hopeless || current.gradientNorm() == 0 ? null : method.step(this, current);
        if (next != null) {
          current = next;
          fresh = false;
          steps++;
          run.countStep();
          if (scale.isStale(current)) {
            scale.measure(cost, landscape.finished(current));
          }
          restart = landscape.review(current, Landscape.Event.STEPPED);
        } else if (!isCutOff()) {
          // First without the method's memory, then with whatever the landscape can change.
          restart = fresh || hopeless ? landscape.review(current, Landscape.Event.STUCK) : current;
          if (restart == null) {
            return ended(metNotFinite ? Status.NOT_FINITE : Status.STALLED, current);
          }
        }
      }
      if (restart != null) {
        bestValue = restart.value() == current.value() ? bestValue : Double.POSITIVE_INFINITY;
        current = restart;
        method = run.settings.method.get();
        fresh = true;
      }
      if (current.value() < bestValue - scale.noise(current.value())
          || current.gradientNorm() < 0.9 * bestNorm) {
        bestValue = current.value();
        bestNorm = Math.min(bestNorm, current.gradientNorm());
        lastProgress = steps;
      }
      workspace.keepOnly(
          Stream.of(current.tensors(), method.state(), landscape.state())
              .flatMap(List::stream)
              .toList());
    }
  }

  private Outcome ended(Status status, Iterate current) {
    Iterate finished = landscape.finished(current);
    if (finished == null) {
      return Outcome.notFinite(Starts.repaired(cost.manifold(), current.x()));
    }
    return Outcome.of(status, finished);
  }
}
