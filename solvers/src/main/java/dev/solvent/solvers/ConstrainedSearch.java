package dev.solvent.solvers;

import dev.solvent.autodiff.Objective;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.Workspace;
import java.util.Objects;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The loop around every method for extra constraints. It judges convergence, and when the violation
 * is stuck at a local minimum it looks for a feasible point elsewhere before it gives up.
 */
final class ConstrainedSearch {
  private static final int MOST_TRAPS = 3;

  private static final int PATIENCE = 10;
  private static final int TURNS = 4;

  final Run run;
  final Cost cost;
  final ExtraConstraints constraints;
  private final Supplier<ConstrainedMethod> methods;
  private final Scale scale;
  final double relativeTolerance;

  private double firmness = 1;

  private ConstrainedSearch(
      Run run, Cost cost, Supplier<ConstrainedMethod> methods, Iterate start) {
    this.run = run;
    this.cost = cost;
    this.methods = methods;
    constraints = new ExtraConstraints(run.problem, start.x());
    scale = new Scale(cost, start);
    relativeTolerance = run.relativeTolerance(start.x(), methods.get().usualTolerance());
  }

  /**
   * A start may lie in a valley that falls ever more gently, without end. So a method that is
   * overdue takes turns between the best point so far and random ones, whose results count only if
   * they are no worse.
   */
  static Outcome solve(Run run, Cost cost, Supplier<ConstrainedMethod> methods, Tensor start) {
    try (Workspace workspace = Workspace.temporary(Workspace.managerFor(start.array()))) {
      Outcome best = attempt(run, cost, methods, start);
      for (int turn = 1;
          best.status() == Status.ITERATION_LIMIT && run.mustStop() == null;
          turn++) {
        if (turn % TURNS == 0) {
          best = attempt(run, cost, methods, best.x());
        } else {
          Outcome other = attempt(run, cost, methods, run.anotherStart(0, start));
          boolean sound =
              other.status() == Status.CONVERGED
                  || (other.status() == Status.ITERATION_LIMIT
                      && other.violation() <= best.violation());
          best =
              sound && other.value() <= best.value()
                  ? other
                  : best.endedBy(
                      Objects.requireNonNullElse(run.mustStop(), Status.ITERATION_LIMIT));
        }
        workspace.keepOnly(best.tensors());
      }
      return best.exportedFrom(workspace);
    }
  }

  private static Outcome attempt(
      Run run, Cost cost, Supplier<ConstrainedMethod> methods, Tensor start) {
    Iterate first = new PulledBack(cost).at(start);
    if (first == null) {
      return Outcome.notFinite(start);
    }
    ConstrainedSearch search = new ConstrainedSearch(run, cost, methods, first);
    long before = run.iterations();
    Outcome outcome = search.from(first.x());
    if (outcome.status() != Status.CONVERGED
        || run.iterations() > before
        || run.mustStop() != null) {
      return outcome;
    }
    // A start that meets the conditions at once may be a maximum, which a nudge reveals.
    Tensor nudge = Vectors.gaussian(start, 4);
    Outcome nudged =
        search.from(
            Starts.repaired(
                cost.manifold(),
                start.addScaled(nudge, 0.01 * search.size() / Vectors.length(nudge))));
    return nudged.status() == Status.CONVERGED
            && nudged.value()
                < outcome.value() - 10 * search.stationarityTolerance() * search.size()
        ? nudged
        : outcome;
  }

  /** A length typical of the point. */
  double size() {
    return scale.size();
  }

  /** A size typical of the objective's gradient, and so of a multiplier. */
  double gradientScale() {
    return scale.gradient() > 0 ? scale.gradient() : 1;
  }

  /** What a method multiplies its first penalty by. It grows after each trap. */
  double firmness() {
    return firmness;
  }

  double noise(double value) {
    return scale.noise(value);
  }

  boolean isFeasible(Kkt at) {
    double absolute = run.settings.absoluteTolerance;
    return Double.isNaN(absolute)
        ? relativeDistance(at) <= relativeTolerance
        : at.violation() <= absolute;
  }

  double stationarityTolerance() {
    double absolute = run.settings.absoluteTolerance;
    return Double.isNaN(absolute) ? relativeTolerance * gradientScale() : absolute / 2;
  }

  /**
   * Minimises a penalised objective with the smooth solver; null if it is not finite or unbounded.
   */
  @Nullable Outcome minimize(Objective penalized, Tensor from, double tolerance, long mostSteps) {
    Outcome outcome =
        Descent.minimize(run, cost.with(penalized), from, unused -> tolerance, mostSteps);
    return Double.isNaN(outcome.value()) || outcome.status() == Status.UNBOUNDED ? null : outcome;
  }

  private Outcome from(Tensor start) {
    try (Workspace workspace = Workspace.temporary(Workspace.managerFor(start.array()))) {
      Kkt current = withoutMultipliers(start);
      return current == null
          ? Outcome.notFinite(workspace.export(start))
          : iterate(current, workspace).exportedFrom(workspace);
    }
  }

  private Outcome iterate(Kkt first, Workspace workspace) {
    ConstrainedMethod method = methods.get();
    Kkt current = first;
    int traps = 0;
    int unimproved = 0;
    int stuck = 0;
    double bestError = Double.POSITIVE_INFINITY;
    double bestValue = Double.POSITIVE_INFINITY;
    for (long calls = 0; ; calls++) {
      run.report(current.x(), current.value(), current.stationarity());
      if (error(current) <= 1 && errorAfterMeasuring(current) <= 1) {
        return outcome(Status.CONVERGED, current);
      }
      Status stop = run.mustStop();
      if (stop != null || calls == method.usualCalls()) {
        return outcome(Objects.requireNonNullElse(stop, Status.ITERATION_LIMIT), current);
      }
      ConstrainedMethod.Estimate estimate = method.improve(this, current);
      Kkt next = estimate == null ? null : Kkt.of(cost, constraints, estimate);
      if (next != null) {
        stuck = next.distance() > 0.9 * current.distance() ? stuck + 1 : 0;
        boolean progress =
            error(next) < 0.9 * bestError
                || next.value() < bestValue - relativeTolerance * Math.abs(next.value());
        unimproved = progress ? 0 : unimproved + 1;
        bestError = progress ? Math.min(bestError, error(next)) : bestError;
        bestValue = Math.min(bestValue, next.value());
        current = next;
        if (scale.isStale(current.lagrangian())) {
          scale.measure(cost, new PulledBack(cost).at(current.x()));
        }
      }
      boolean ended =
          (next == null || unimproved > PATIENCE * method.patience()) && run.mustStop() == null;
      boolean violated = current.distance() > Math.sqrt(relativeTolerance) * 1e-2 * size();
      if (!violated && scale.hasRunAway(current.lagrangian())) {
        return outcome(Status.UNBOUNDED, current);
      } else if (violated
          && (ended || (stuck >= method.patience() && new Violation(this).isTrap(current)))) {
        Kkt elsewhere = new Violation(this).least(current);
        if (elsewhere.distance()
            > Math.min(current.distance() / 10, Math.sqrt(relativeTolerance) * size())) {
          return outcome(Objects.requireNonNullElse(run.mustStop(), Status.INFEASIBLE), elsewhere);
        } else if (traps++ == MOST_TRAPS) {
          return outcome(Status.STALLED, elsewhere);
        }
        firmness *= 30;
        current = elsewhere;
        method = methods.get();
        stuck = 0;
        unimproved = 0;
        bestError = Double.POSITIVE_INFINITY;
        bestValue = Double.POSITIVE_INFINITY;
      } else if (ended && errorAfterMeasuring(current) > 1) {
        return outcome(Status.STALLED, current);
      }
      workspace.keepOnly(current.tensors());
    }
  }

  @Nullable Kkt withoutMultipliers(Tensor x) {
    return Kkt.of(
        cost, constraints, new ConstrainedMethod.Estimate(x, constraints.isInequality.zerosLike()));
  }

  /** The residual as a multiple of the tolerance. */
  private double error(Kkt at) {
    double absolute = run.settings.absoluteTolerance;
    if (!Double.isNaN(absolute)) {
      return at.residual() / absolute;
    }
    return Math.max(
            relativeDistance(at),
            Math.max(at.stationarity(), at.slack() / size()) / gradientScale())
        / relativeTolerance;
  }

  /** The largest violation, relative to a typical entry of the point. */
  private double relativeDistance(Kkt at) {
    return at.distance() * Math.sqrt((double) at.x().size()) / size();
  }

  private double errorAfterMeasuring(Kkt at) {
    scale.measure(cost, new PulledBack(cost).at(at.x()));
    return error(at);
  }

  private Outcome outcome(Status status, Kkt at) {
    return new Outcome(
        status,
        at.x(),
        at.value(),
        at.stationarity(),
        at.violation(),
        at.residual(),
        constraints.multipliersByBlock(at.multipliers()));
  }
}
