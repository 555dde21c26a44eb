package dev.solvent.solvers;

import dev.solvent.autodiff.Objective;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.NativeArrays;
import dev.solvent.autodiff.internal.Workspace;
import java.util.Objects;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The loop around every method for extra constraints. It judges convergence, and when the violation
 * is stuck at a local minimum it looks for a feasible point elsewhere before it gives up.
 */
final class ConstrainedSearch {
  private static final int MOST_TRAPS = 3;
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
   * they are no worse. If the budget runs out, one that converged is weighed as any other start is.
   */
  static Outcome solve(Run run, Cost cost, Supplier<ConstrainedMethod> methods, Tensor start) {
    try (Workspace workspace = Workspace.temporary(Workspace.managerFor(start.array()))) {
      Outcome best = attempt(run, cost, methods, start);
      Outcome reserve = best;
      for (int turn = 1;
          best.status() == Status.ITERATION_LIMIT && run.mustStop() == null;
          turn++) {
        if (turn % TURNS == 0) {
          best = attempt(run, cost, methods, best.x());
        } else {
          Outcome other = attempt(run, cost, methods, run.anotherStart(0, start));
          reserve =
              other.status() == Status.CONVERGED
                      && (reserve.status() != Status.CONVERGED || other.value() < reserve.value())
                  ? other
                  : reserve;
          boolean sound =
              other.status() == Status.CONVERGED
                  || (other.status() == Status.ITERATION_LIMIT
                      && (other.violation() <= best.violation()
                          || other.kktResidual() <= best.kktResidual()));
          best =
              sound && other.value() <= best.value()
                  ? other
                  : best.endedBy(
                      Objects.requireNonNullElse(run.mustStop(), Status.ITERATION_LIMIT));
        }
        workspace.keepOnly(
            Stream.concat(best.tensors().stream(), reserve.tensors().stream()).toList());
      }
      boolean spent = run.mustStop() != null && reserve.status() == Status.CONVERGED;
      return (spent && reserve.isBetterThan(best) ? reserve : best).exportedFrom(workspace);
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
    Outcome nudged = search.from(Starts.nudged(cost.manifold(), start));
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
   * Minimises a penalised objective with the smooth solver; null if it is not finite, or is
   * unbounded outside the constraints.
   */
  @Nullable Outcome minimize(Objective penalized, Tensor from, double tolerance, long mostSteps) {
    Outcome outcome =
        Descent.minimize(run, cost.with(penalized), from, unused -> tolerance, mostSteps);
    boolean escaped =
        outcome.status() == Status.UNBOUNDED
            && isViolated(Kkt.largest(constraints.clamp(constraints.at(outcome.x()))));
    return Double.isNaN(outcome.value()) || escaped ? null : outcome;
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
    Headway headway = new Headway(method, relativeTolerance);
    Kkt current = first;
    int traps = 0;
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
        headway.record(current, next, error(next));
        current = next;
        if (scale.isStale(current.lagrangian())) {
          scale.measure(cost, new PulledBack(cost).at(current.x()));
        }
      }
      boolean ended = (next == null || headway.isHopeless()) && run.mustStop() == null;
      boolean violated = isViolated(current.distance());
      boolean ranAway = scale.hasRunAway(current.lagrangian());
      if (ranAway && current.value() < first.value() && isFeasibleFarOut(current)) {
        return outcome(Status.UNBOUNDED, current);
      }
      boolean trapped =
          violated
              && (ended || (headway.isViolationStuck() && new Violation(this).isTrap(current)));
      // No verdict is given in units that were measured elsewhere.
      Kkt restart =
          !ranAway && (ended || trapped || error(current) <= 1 || Long.bitCount(calls + 1) == 1)
              ? refitted(current)
              : null;
      if (ranAway) {
        // It left the constraints behind, so the penalty was too weak.
        scale.measure(cost, new PulledBack(cost).at(first.x()));
        restart = Objects.requireNonNullElse(withoutMultipliers(first.x()), first);
        if (traps++ == MOST_TRAPS) {
          return outcome(Status.STALLED, restart);
        }
        firmness *= 30;
      } else if (restart == null && trapped) {
        restart = new Violation(this).least(current);
        if (restart.distance()
            > Math.min(current.distance() / 10, Math.sqrt(relativeTolerance) * size())) {
          return outcome(Objects.requireNonNullElse(run.mustStop(), Status.INFEASIBLE), restart);
        } else if (traps++ == MOST_TRAPS) {
          return outcome(Status.STALLED, restart);
        }
        firmness *= 30;
        restart = Objects.requireNonNullElse(refitted(restart), restart);
      } else if (restart == null && ended && errorAfterMeasuring(current) > 1) {
        return outcome(Status.STALLED, current);
      }
      if (restart != null) {
        current = restart;
        method = methods.get();
        headway = new Headway(method, relativeTolerance);
      }
      workspace.keepOnly(
          Stream.concat(first.tensors().stream(), current.tensors().stream()).toList());
    }
  }

  /** The same estimate in new units, or null if the old ones still fit. */
  private @Nullable Kkt refitted(Kkt at) {
    Tensor multipliers = constraints.refit(at, scale.sizeAt(at.x()));
    if (multipliers == null) {
      return null;
    }
    scale.measure(cost, new PulledBack(cost).at(at.x()));
    return Kkt.of(cost, constraints, new ConstrainedMethod.Estimate(at.x(), multipliers));
  }

  /** Far out, the constraints must hold as closely as at the start, or else to rounding. */
  private boolean isFeasibleFarOut(Kkt at) {
    double rounding = 1e3 * NativeArrays.epsilon(at.x().dataType()) * Vectors.length(at.x());
    return Double.isFinite(at.violation())
        && at.distance() <= Math.max(rounding, allowedDistance(scale.firstSize));
  }

  private boolean isViolated(double distance) {
    return distance > allowedDistance(size());
  }

  private double allowedDistance(double size) {
    return Math.sqrt(relativeTolerance) * 1e-2 * size;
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
