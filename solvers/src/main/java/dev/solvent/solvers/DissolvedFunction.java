package dev.solvent.solvers;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDList;
import ai.djl.ndarray.NDManager;
import ai.djl.ndarray.types.DataType;
import dev.solvent.autodiff.Autodiff;
import dev.solvent.autodiff.Objective;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.NativeArrays;
import dev.solvent.autodiff.internal.Workspace;
import dev.solvent.manifolds.Manifold;
import dev.solvent.solvers.internal.landscape.Cost;
import dev.solvent.solvers.internal.landscape.Dissolved;
import dev.solvent.solvers.internal.landscape.Meter;
import dev.solvent.solvers.internal.landscape.PenaltyEstimate;
import dev.solvent.solvers.internal.search.Starts;
import java.util.Arrays;
import java.util.OptionalDouble;
import java.util.function.Function;

/**
 * h(x) = f(A(x)) + β/2 ‖c(x)‖², which has the problem's local minima and no constraint, for use
 * with any solver. Points have {@link Manifold#shape}, or are those numbers row by row.
 *
 * <p>h is unbounded below far from the manifold, and a β that is too small can end anywhere. So
 * hand the last point to {@link #finish}, whose status says whether it solves the problem.
 */
public final class DissolvedFunction {
  private final Problem problem;
  private final NDManager manager;
  private final double beta;
  private final double[] start;
  private final DataType type;
  private final Objective function;

  DissolvedFunction(Problem problem, NDManager manager, OptionalDouble given) {
    this.problem = problem;
    this.manager = manager;
    Cost cost = problem.task(false, Meter.NONE).cost();
    try (Workspace scratch = Workspace.temporary(manager)) {
      Tensor x = problem.firstPoint(scratch.manager());
      start = x.toDoubles();
      type = x.dataType();
      beta = given.orElseGet(() -> PenaltyEstimate.at(cost, x, x).suggested());
    }
    function = Dissolved.function(cost, beta);
  }

  /** Returns β. */
  public double beta() {
    return beta;
  }

  /** Returns the problem's start, or a random point of the manifold. */
  public double[] start() {
    return start.clone();
  }

  /** Returns h as an objective for {@link Autodiff}. */
  public Objective objective() {
    return function;
  }

  /** Returns h(x). */
  public double value(NDArray x) {
    return Autodiff.value(function, x);
  }

  /** Returns h(x). */
  public double value(double[] x) {
    return flat(arrays -> value(arrays.head()), x);
  }

  /** Returns ∇h(x). */
  public NDArray gradient(NDArray x) {
    return Autodiff.gradient(function, x);
  }

  /** Returns ∇h(x). */
  public double[] gradient(double[] x) {
    return flat(arrays -> NativeArrays.toDoubles(gradient(arrays.head())), x);
  }

  /** Returns ∇²h(x) v. */
  public NDArray hvp(NDArray x, NDArray v) {
    return Autodiff.hvp(function, x, v);
  }

  /** Returns ∇²h(x) v. */
  public double[] hvp(double[] x, double[] v) {
    return flat(arrays -> NativeArrays.toDoubles(hvp(arrays.get(0), arrays.get(1))), x, v);
  }

  /**
   * Moves a point onto the manifold and measures it there. The status is {@code CONVERGED} if its
   * stationarity is within the tolerance, and {@code ITERATION_LIMIT} if not.
   */
  public Result finish(double[] x, double tolerance) {
    return flat(
        arrays -> {
          Tensor finished = Starts.repaired(problem.manifold(), Tensor.of(arrays.head()));
          NDArray[] parts =
              problem.manifold().lift(finished).stream().map(Tensor::array).toArray(NDArray[]::new);
          return problem
              .startingAt(parts)
              .solve(manager, Solvers.lbfgs().withTolerance(tolerance).withMaxIterations(0));
        },
        x);
  }

  private <T> T flat(Function<NDList, T> code, double[]... vectors) {
    try (Workspace scratch = Workspace.temporary(manager)) {
      return code.apply(
          new NDList(
              Arrays.stream(vectors)
                  .map(
                      values ->
                          NativeArrays.of(
                              scratch.manager(), type, problem.manifold().shape(), values))
                  .toList()));
    }
  }
}
