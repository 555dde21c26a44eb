package dev.solvent.solvers;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDList;
import ai.djl.ndarray.NDManager;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.NativeArrays;
import dev.solvent.manifolds.Manifold;
import java.util.List;
import java.util.Locale;

/** The point that a solve ended at, on the manifold, and what was measured there. */
public final class Result {
  private final Outcome outcome;
  private final NDArray variable;
  private final NDList parts;
  private final NDList multipliers;
  private final double feasibility;
  private final long iterations;
  private final long evaluations;
  private final double seconds;
  private final List<NDList> path;

  Result(Outcome outcome, Manifold manifold, Run run, NDManager manager) {
    this.outcome = outcome;
    Tensor x = outcome.x();
    variable = NativeArrays.copy(x.array(), manager);
    parts = Run.copies(manifold.lift(x), manager);
    multipliers = Run.copies(outcome.multipliers(), manager);
    feasibility = manifold.constraint(x).norm().toDouble();
    iterations = run.iterations();
    evaluations = run.evaluations();
    seconds = run.seconds();
    path = run.path();
  }

  /** Returns why the solve ended. */
  public Status status() {
    return outcome.status();
  }

  /** Returns the point, in the manager given to the solve. A product has {@link #parts} instead. */
  public NDArray point() {
    if (parts.size() != 1) {
      throw new IllegalStateException("The point has " + parts.size() + " parts; call parts()");
    }
    return parts.head();
  }

  /** Returns the point, with an array for each factor of a product. */
  public NDList parts() {
    return new NDList(parts);
  }

  /** Returns the objective's value. */
  public double value() {
    return outcome.value();
  }

  /**
   * Returns the norm of the Riemannian gradient; with extra constraints, that of the Lagrangian.
   */
  public double stationarity() {
    return outcome.stationarity();
  }

  /** Returns ‖c(x)‖, which is 0 on the manifold. */
  public double feasibility() {
    return feasibility;
  }

  /** Returns the largest amount by which an extra constraint is broken. */
  public double violation() {
    return outcome.violation();
  }

  /** Returns the joint norm of the stationarity, the violations and the complementarity. */
  public double kktResidual() {
    return outcome.kktResidual();
  }

  /**
   * Returns the multipliers of each extra constraint, in its order and shape. The Lagrangian is f +
   * λ·h for h = 0, f - μ·g for g ≥ 0, and f + μ·(g - b) for g ≤ b, so that μ is never negative.
   */
  public NDList multipliers() {
    return new NDList(multipliers);
  }

  /** Returns the number of steps, over all starts and inner solves. */
  public long iterations() {
    return iterations;
  }

  /** Returns the number of times that the objective was called. */
  public long evaluations() {
    return evaluations;
  }

  /** Returns the time taken. */
  public double seconds() {
    return seconds;
  }

  /** Returns the parts of every iterate, if {@link Solver#withRecordedPath} asked for them. */
  public List<NDList> path() {
    return path;
  }

  /** Returns what the status means for this solve, in words. */
  public String message() {
    return switch (status()) {
      case CONVERGED ->
          iterations == 0
              ? "The start is already stationary. That need not make it a minimum: see Problem.curvatureAt, or try several starts."
              : "The point is stationary within the tolerance.";
      case ITERATION_LIMIT -> "The iterations ran out. Allow more, or loosen the tolerance.";
      case TIME_LIMIT -> "The time ran out.";
      case INTERRUPTED -> "The solve was interrupted.";
      case STALLED ->
          "No step makes progress. The tolerance may be below rounding, the objective may not be smooth, or a gradient of your own may be wrong.";
      case NOT_FINITE ->
          iterations == 0
              ? "The objective or its gradient is not finite at the start. Give one in its domain, with startingAt; Autodiff.detectNan names the op."
              : "The objective or its gradient is not finite. Autodiff.detectNan names the op.";
      case UNBOUNDED -> "The objective falls without limit.";
      case INFEASIBLE ->
          "No point that meets the constraints was found; this one breaks them least.";
    };
  }

  @Override
  public String toString() {
    return String.format(
        Locale.ROOT,
        "%s: value %.10g, stationarity %.2g%s after %d iterations",
        status(),
        value(),
        stationarity(),
        multipliers.isEmpty() ? "" : String.format(Locale.ROOT, ", violation %.2g", violation()),
        iterations);
  }

  NDArray variable() {
    return variable;
  }
}
