package dev.solvent.problems;

import ai.djl.ndarray.NDManager;
import dev.solvent.autodiff.Autodiff;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.Workspace;
import dev.solvent.manifolds.Manifolds;
import dev.solvent.problems.internal.ClusterSearch;
import dev.solvent.problems.internal.Memory;
import dev.solvent.solvers.Phases;
import dev.solvent.solvers.Problem;
import dev.solvent.solvers.Result;
import dev.solvent.solvers.Solver;
import java.util.stream.IntStream;

/**
 * k-means as minimising ‖P‖² - ‖PᵀY‖² with YᵀY = I, Y ≥ 0 and YYᵀe = e. Such a Y marks a partition
 * of the rows of P, and the objective is then its sum of squares; no distance matrix is formed. The
 * manifold holds both equalities, which leaves only Y ≥ 0 to a penalty.
 */
public record KMeans(Tensor points, int clusters) implements StandardProblem {
  /** Checks the number of clusters. */
  public KMeans {
    Inputs.matrix("The points", points);
    Inputs.count("The number of clusters", clusters, points.size(0));
  }

  @Override
  public Problem problem() {
    Memory.require(
        2 * Memory.COPIES_OF_A_POINT * (double) points.size(0) * clusters
            + 3.0 * (double) points.size(),
        "Take fewer points or clusters.");
    // Centring changes nothing on the feasible set, and keeps the mean from swamping the rest.
    Tensor features = points.sub(points.mean(0)).transpose();
    double total = Autodiff.value(p -> p.dot(p), features.array());
    return Problem.minimize(
            y -> {
              Tensor sums = features.matMul(y);
              return sums.dot(sums).neg().add(total);
            },
            Manifolds.stiefelWithRange(points.sum(1).onesLike(), clusters))
        .nonNegative(y -> y);
  }

  /**
   * The feasible points are isolated, so a rough solution already names its partition. Slow growth
   * of the penalty finds better ones, and more clusters have more local minima to try.
   */
  @Override
  public Solver tune(Solver solver) {
    return solver
        .withRelativeTolerance(4e-3)
        .withPenaltyGrowth(1.05)
        .withStarts(Math.min(clusters, 8));
  }

  /** Begins with a search among partitions, which takes the solver's seed and number of starts. */
  @Override
  public Answer solve(NDManager manager, Solver solver) {
    Phases phases = solver.begin(manager);
    Result result;
    try (Workspace scratch = Workspace.temporary(manager)) {
      Problem problem = problem();
      Tensor centred = points.sub(points.mean(0));
      int[] labels = ClusterSearch.labels(centred, clusters, phases);
      Tensor members =
          points
              .constant(IntStream.of(labels).asDoubleStream().toArray(), labels.length, 1)
              .eq(points.constant(IntStream.range(0, clusters).asDoubleStream().toArray()));
      Tensor sizes = members.sum(0);
      Tensor means = centred.transpose().matMul(members).div(sizes);
      // The multiplier of Yᵢⱼ ≥ 0 is √nⱼ times how much farther point i is from mean j than from
      // its own.
      Tensor distances = means.square().sum(0).addScaled(centred.matMul(means), -2);
      Tensor farther = distances.sub(distances.mul(members).sum(new int[] {1}, true)).relu();
      result =
          phases.solveFromStart(
              problem.startingAt(members.div(sizes.sqrt()).array()),
              farther.mul(sizes.sqrt()).array());
    }
    return Answer.ifFinite(result, this::answer);
  }

  /**
   * The solution has each row's cluster, from 0, and {@code sumOfSquares} is that partition's. The
   * result's own value is that of the point before rounding.
   */
  @Override
  public Answer answer(Result result) {
    return Answer.of(
        result,
        (y, figures) -> {
          Tensor leading = y.eq(y.max(new int[] {1}, true));
          Tensor members = leading.mul(leading.cumSum(1).eq(1));
          Tensor means =
              members.transpose().matMul(points).div(members.sum(0).maximum(1).expandDims(1));
          figures.put("sumOfSquares", points.sub(members.matMul(means)).square().sum().toDouble());
          return members.matMul(members.get(0).onesLike().cumSum().sub(1));
        });
  }
}
