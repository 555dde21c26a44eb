package dev.solvent.problems;

import ai.djl.ndarray.NDManager;
import ai.djl.ndarray.types.Shape;
import dev.solvent.autodiff.Autodiff;
import dev.solvent.autodiff.Objective;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.Workspace;
import dev.solvent.manifolds.Manifolds;
import dev.solvent.problems.internal.ClusterSearch;
import dev.solvent.problems.internal.Memory;
import dev.solvent.solvers.Phases;
import dev.solvent.solvers.Problem;
import dev.solvent.solvers.Result;
import dev.solvent.solvers.Solver;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;

/**
 * k-means as minimising ‖P‖² - ‖PᵀY‖² with YᵀY = I, Y ≥ 0 and YYᵀe = e. Such a Y marks a partition
 * of the rows of P, and the objective is then its sum of squares; no distance matrix is formed. The
 * manifold holds both equalities, which leaves only Y ≥ 0 to a penalty.
 */
public record KMeans(Tensor points, int clusters) implements StandardProblem {
  private static final int MOST_MEMBERSHIPS = 10_000_000;

  private static final int BAND_ENTRIES = 1 << 20;

  /** Checks the number of clusters. */
  public KMeans {
    Inputs.matrix("The points", points);
    Inputs.count("The number of clusters", clusters, points.size(0));
  }

  @Override
  public Problem problem() {
    Memory.require(
        Memory.COPIES_OF_A_POINT * (double) points.size(0) * clusters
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

  /**
   * Begins with a search among partitions, which takes the solver's seed and number of starts.
   * Where Y would have over ten million entries, the solver judges the clusters' means in its
   * place, and the result's point is those.
   */
  @Override
  public Answer solve(NDManager manager, Solver solver) {
    Phases phases = solver.begin(manager);
    boolean byMeans = (double) points.size(0) * clusters > MOST_MEMBERSHIPS;
    Memory.require(
        (20.0 + 2 * phases.starts()) * (double) (points.size() + points.size(0)),
        "Take fewer points.");
    try (Workspace scratch = Workspace.temporary(manager)) {
      Tensor middle = points.mean(0);
      Tensor centred = points.sub(middle);
      int[] labels = ClusterSearch.labels(centred, clusters, phases);
      Objective squares =
          means ->
              centred
                  .sub(means.sub(middle).gather(0, nearest(centred, means.sub(middle))))
                  .square()
                  .sum();
      Tensor means = means(centred, labels);
      Result result =
          byMeans
              ? phases.solveFromStart(
                  Problem.minimize(squares, Manifolds.euclidean(clusters, Inputs.size(points, 1)))
                      .startingAt(means.add(middle).array()))
              : judged(phases, centred, labels, means);
      return Answer.ifFinite(result, finite -> byMeans ? answer(finite, labels) : answer(finite));
    }
  }

  /**
   * The multiplier of Yᵢⱼ ≥ 0 is √nⱼ times how much farther point i is from mean j than from its
   * own.
   */
  private Result judged(Phases phases, Tensor centred, int[] labels, Tensor means) {
    Tensor members = points.eye(clusters).gather(0, labels);
    Tensor roots = members.sum(0).sqrt();
    Tensor distances = means.square().sum(1).addScaled(centred.matMul(means.transpose()), -2);
    Tensor farther = distances.sub(distances.mul(members).sum(new int[] {1}, true)).relu();
    return phases.solveFromStart(
        problem().startingAt(members.div(roots).array()), farther.mul(roots).array());
  }

  /**
   * The solution has each row's cluster, from 0, and {@code sumOfSquares} is that partition's. The
   * result's own value is that of the point before rounding.
   */
  @Override
  public Answer answer(Result result) {
    if (result.point().getShape().get(0) != points.size(0)) {
      try (Workspace scratch = Workspace.temporary(result.point().getManager())) {
        Tensor middle = points.mean(0);
        return answer(result, nearest(points.sub(middle), Tensor.of(result.point()).sub(middle)));
      }
    }
    return answer(result, largestInEachRow(Tensor.of(result.point())));
  }

  /** Each point's nearest mean, found a band of points at a time. */
  private int[] nearest(Tensor centred, Tensor variable) {
    Tensor means = variable.stopGradient();
    int height = 1 + BAND_ENTRIES / clusters;
    int[] labels = new int[Inputs.size(points, 0)];
    for (int top = 0; top < labels.length; top += height) {
      try (Workspace scratch = Workspace.temporary(Workspace.managerFor(means.array()))) {
        Tensor band = centred.slice(0, top, Math.min(labels.length, top + height));
        int[] found =
            largestInEachRow(band.matMul(means.transpose()).addScaled(means.square().sum(1), -0.5));
        System.arraycopy(found, 0, labels, top, found.length);
      }
    }
    return labels;
  }

  private int[] largestInEachRow(Tensor scores) {
    double[] y = scores.toDoubles();
    int[] labels = new int[y.length / clusters];
    for (int k = 0; k < y.length; k++) {
      int row = k / clusters;
      labels[row] = y[k] > y[row * clusters + labels[row]] ? k % clusters : labels[row];
    }
    return labels;
  }

  private Answer answer(Result result, int[] labels) {
    return Answer.of(
        result,
        (unused, figures) -> {
          figures.put(
              "sumOfSquares",
              points.sub(means(points, labels).gather(0, labels)).square().sum().toDouble());
          return points.constant(IntStream.of(labels).asDoubleStream().toArray());
        });
  }

  /**
   * The derivative of picking rows adds each back to where it came from, which sums the clusters.
   */
  private Tensor means(Tensor table, int[] labels) {
    UnaryOperator<Tensor> sums =
        rows ->
            Autodiff.vjp(
                each -> each.gather(0, labels),
                table.constant(0).broadcast(new Shape(clusters, rows.size(1))),
                rows);
    return sums.apply(table).div(sums.apply(table.slice(1, 0, 1).onesLike()).maximum(1));
  }
}
