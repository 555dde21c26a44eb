package dev.solvent.benchmarks.verdicts;

import ai.djl.ndarray.NDArray;
import dev.solvent.autodiff.Autodiff;
import dev.solvent.autodiff.Tensor;
import dev.solvent.manifolds.Manifold;
import dev.solvent.solvers.Problem;
import dev.solvent.solvers.Status;
import java.util.List;
import java.util.function.Function;

/**
 * A feasible, bounded problem whose local minima are known.
 *
 * @param start the parts of a point
 * @param free for each part, whether it is Euclidean
 * @param minima the values of its local minima, the least first
 * @param accuracy how far from one of them a value may be
 * @param digits the share of itself by which each may have been rounded
 */
record Known(
    String name,
    Manifold manifold,
    Function<List<Tensor>, Tensor> objective,
    List<Condition> conditions,
    List<Tensor> start,
    List<Boolean> free,
    List<Double> minima,
    double accuracy,
    double digits) {
  /** A function of the parts, whose elements must be 0, or at least 0. */
  record Condition(Function<List<Tensor>, Tensor> function, boolean equality) {}

  /** What a solve came to. */
  enum Grade {
    SOLVED,
    /** The status claims no solution. */
    UNSOLVED,
    /** The status claims something untrue. */
    FALSE
  }

  private static final double MOST_VIOLATION = 1e-5;

  Problem problem() {
    Problem problem = Problem.minimizeJointly(objective, manifold);
    for (Condition condition : conditions) {
      problem =
          condition.equality()
              ? problem.equalToZeroJointly(condition.function())
              : problem.nonNegativeJointly(condition.function());
    }
    return problem.startingAt(start.stream().map(Tensor::array).toArray(NDArray[]::new));
  }

  /** Grades by the problem's own functions at the point, and trusts nothing else of a result. */
  Grade grade(Status status, List<Tensor> point) {
    if (status != Status.CONVERGED) {
      return status == Status.INFEASIBLE || status == Status.UNBOUNDED
          ? Grade.FALSE
          : Grade.UNSOLVED;
    }
    double value = objective.apply(point).toDouble();
    return minima.stream()
                .anyMatch(
                    minimum -> Math.abs(value - minimum) <= accuracy + digits * Math.abs(minimum))
            && conditions.stream().allMatch(condition -> holds(condition, point))
        ? Grade.SOLVED
        : Grade.FALSE;
  }

  /** Within a share of the change that doubling the point would make, if that is above 1. */
  private static boolean holds(Condition condition, List<Tensor> point) {
    Tensor values = condition.function().apply(point);
    Tensor terms = Autodiff.jvp(condition.function(), point, point).abs().maximum(1);
    Tensor broken = condition.equality() ? values.abs() : values.neg();
    return broken.div(terms).max().toDouble() <= MOST_VIOLATION;
  }
}
