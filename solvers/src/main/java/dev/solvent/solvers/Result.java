package dev.solvent.solvers;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDList;
import ai.djl.ndarray.NDManager;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.NativeArrays;
import dev.solvent.manifolds.Manifold;
import dev.solvent.solvers.internal.loop.Budget;
import dev.solvent.solvers.internal.search.Outcome;
import dev.solvent.solvers.internal.vectors.Vectors;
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

  Result(Outcome outcome, Manifold manifold, Budget budget, List<NDList> path, NDManager manager) {
    this.outcome = outcome;
    Tensor x = outcome.x();
    variable = NativeArrays.copy(x.array(), manager);
    parts = Vectors.copies(manifold.lift(x), manager);
    multipliers = Vectors.copies(outcome.multipliers(), manager);
    feasibility = manifold.constraint(x).norm().toDouble();
    iterations = budget.iterations();
    evaluations = budget.evaluations();
    seconds = budget.seconds();
    this.path = path;
  }

  /** The same result, with what a budget has spent since. */
  Result(Result earlier, Budget budget) {
    outcome = earlier.outcome;
    variable = earlier.variable;
    parts = earlier.parts;
    multipliers = earlier.multipliers;
    feasibility = earlier.feasibility;
    path = earlier.path;
    iterations = budget.iterations();
    evaluations = budget.evaluations();
    seconds = budget.seconds();
  }

  /** Returns why the solve ended. */
  public Status status() {
    return outcome.ending().status();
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
   * Returns the norm of the Riemannian gradient; with extra constraints, that of the Lagrangian;
   * with an L1 penalty, that of the shortest subgradient.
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
   * λ·h for h = 0, f - μ·(g - a) for g ≥ a, and f + μ·(g - b) for g ≤ b, so that μ is never
   * negative.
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
    if (iterations == 0 && status() == Status.CONVERGED) {
      return "The start is already stationary. That need not make it a minimum: see Problem.curvatureAt, or try several starts.";
    } else if (iterations == 0 && status() == Status.NOT_FINITE) {
      return "The objective or its gradient is not finite at the start. Give one in its domain, with startingAt; Autodiff.detectNan names the op.";
    }
    return outcome.ending().message();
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

  void release() {
    variable.close();
    parts.close();
    multipliers.close();
  }

  NDArray variable() {
    return variable;
  }
}
