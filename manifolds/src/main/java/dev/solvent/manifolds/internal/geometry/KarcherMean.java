package dev.solvent.manifolds.internal.geometry;

import static dev.solvent.manifolds.internal.geometry.Algebra.any;
import static dev.solvent.manifolds.internal.geometry.Algebra.epsilon;
import static dev.solvent.manifolds.internal.geometry.Algebra.firstLargest;

import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.Probes;
import dev.solvent.autodiff.internal.Workspace;
import java.util.ArrayList;
import java.util.List;

/**
 * The weighted mean in any geometry: the point m where the pull Σ wᵢ log(m, xᵢ) vanishes. Steps
 * along the pull have Barzilai and Borwein's lengths, each mean of a batch its own. The usual
 * length of 1 diverges for points far apart under negative curvature.
 */
final class KarcherMean {
  private static final int MOST_STEPS = 1000;
  private static final double LONGEST_STEP = 100;

  /** So many steps with no gain mean that rounding has the last word. */
  private static final int PATIENCE = 8;

  /** Replays of a descent; each multiplies the error of the derivatives by about ∛ε. */
  private static final int REPLAYS = 3;

  private final Metric metric;
  private final Tensor points;
  private final Tensor weights;

  /** A candidate, with the pull on it, the length of that, and its mean squared distance. */
  private record Estimate(Tensor point, Tensor pull, Tensor residual, Tensor cost) {
    Estimate replacedWhere(Tensor condition, Estimate other) {
      return new Estimate(
          Tensor.where(condition, other.point, point),
          Tensor.where(condition, other.pull, pull),
          Tensor.where(condition, other.residual, residual),
          Tensor.where(condition, other.cost, cost));
    }
  }

  /** Where a descent ended, and the lengths of the steps that took it there. */
  private record Descent(Estimate end, List<Tensor> lengths) {}

  private KarcherMean(Metric metric, Tensor points, Tensor weights) {
    this.metric = metric;
    this.points = points;
    this.weights = weights;
  }

  static Tensor of(Metric metric, Tensor points, Tensor weights) {
    KarcherMean fixed = new KarcherMean(metric, points.stopGradient(), weights.stopGradient());
    Estimate start = fixed.at(fixed.points.mul(firstLargest(fixed.weights, 0)).sum(0));
    Tensor size = start.cost().sqrt().add(1);
    Estimate mean = fixed.descend(start, size.mul(8 * epsilon(points))).end();
    if (any(mean.residual().lte(size.mul(1e-3)).eq(0))) {
      throw new ArithmeticException(
          "The mean was not found: the points are not finite, or too far out for "
              + points.dataType());
    }
    return Implicit.isDifferentiated(points) || Implicit.isDifferentiated(weights)
        ? new KarcherMean(metric, points, weights).replay(mean.point(), fixed.contraction(mean))
        : mean.point();
  }

  /**
   * Step lengths that shrink every small displacement from the mean, found by undoing one. The
   * descent to the mean will not do: it may have begun there, or never have met some direction.
   */
  private List<Tensor> contraction(Estimate mean) {
    Tensor size = mean.residual().maximum(epsilon(points)).cbrt();
    Tensor probe = metric.scatter(mean.point(), Probes.like(mean.point()));
    Tensor displacement = probe.mul(size.div(metric.norm(mean.point(), probe)));
    return descend(at(metric.exp(mean.point(), displacement)), size.square()).lengths();
  }

  /** Takes those steps at the mean itself, where only its derivatives are left to converge. */
  private Tensor replay(Tensor mean, List<Tensor> lengths) {
    Tensor point = mean;
    for (int round = 0; round < REPLAYS; round++) {
      for (Tensor length : lengths) {
        Tensor pull = metric.log(point, points).mul(weights).sum(0);
        point = metric.exp(point, Implicit.change(pull).mul(length));
      }
    }
    return point;
  }

  private Descent descend(Estimate start, Tensor enough) {
    List<Tensor> lengths = new ArrayList<>();
    Estimate now = start;
    Tensor length = start.cost().onesLike();
    Tensor idle = length.zerosLike();
    Tensor leastResidual = start.residual();
    Tensor leastCost = start.cost();
    while (lengths.size() < MOST_STEPS) {
      Tensor active = now.residual().gt(enough).mul(idle.lt(PATIENCE));
      if (!any(active)) {
        return new Descent(now, lengths);
      }
      Estimate trial = stepFrom(now, length.mul(active));
      // Near the mean the cost no longer changes, and the residual decides.
      Tensor closer =
          trial.residual().lt(now.residual()).mul(trial.cost().lt(now.cost().mul(1.001)));
      Tensor accepted = closer.maximum(trial.cost().lt(now.cost())).mul(active);
      Tensor gained = trial.residual().lt(leastResidual).maximum(trial.cost().lt(leastCost));
      lengths.add(length.mul(accepted));
      idle = idle.add(1).mul(gained.mul(accepted).eq(0));
      Tensor next = secantLength(now, trial, length);
      length = Tensor.where(accepted, next, next.minimum(length.mul(0.5)));
      now = now.replacedWhere(accepted, trial);
      leastResidual = leastResidual.minimum(now.residual());
      leastCost = leastCost.minimum(now.cost());
    }
    throw new ArithmeticException("The mean was not found in " + MOST_STEPS + " steps");
  }

  /** The length that would have left the least pull, were the pull linear in the point. */
  private Tensor secantLength(Estimate from, Estimate to, Tensor length) {
    Tensor before = metric.transport(from.point(), to.point(), from.pull());
    Tensor drop = before.sub(to.pull());
    Tensor ratio =
        metric.inner(to.point(), before, drop).div(metric.norm(to.point(), drop).square());
    return Tensor.where(ratio.gt(0), length.mul(ratio), length.mul(2)).minimum(LONGEST_STEP);
  }

  /** The batch of logarithms is the large part, so it is freed at each step. */
  private Estimate stepFrom(Estimate from, Tensor length) {
    try (Workspace scratch = Workspace.temporary(Workspace.managerFor(length.array()))) {
      Estimate next = at(metric.exp(from.point(), from.pull().mul(length)));
      List.of(next.point(), next.pull(), next.residual(), next.cost()).forEach(scratch::export);
      return next;
    }
  }

  private Estimate at(Tensor point) {
    Metric.Pull pull = metric.pull(point, points, weights);
    return new Estimate(point, pull.direction(), metric.norm(point, pull.direction()), pull.cost());
  }
}
