package dev.solvent.solvers;

import dev.solvent.autodiff.Autodiff;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.Workspace;
import dev.solvent.manifolds.internal.ConstraintJacobian;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * Liu and Boumal's REPMSD: descent on f + ρ Σ violations along a shortest subgradient.
 *
 * <p>Subgradients are ∇f + Jᵀw, for w between -ρ (or 0 for an inequality) and ρ. A step of length t
 * takes the w that minimises t ‖∇f + Jᵀw‖² / 2 - w·k. The second term decides which corners count
 * as near, and makes the step land on them.
 */
final class NonsmoothPenalty implements ConstrainedMethod {
  private static final int DUAL_STEPS = 150;
  private static final int MOST_TRIALS = 30;
  private static final double MOST_GROWTH = 1e10;

  private double penalty = Double.NaN;
  private double ceiling;
  private double length;
  private double stiffness = 1;

  @Override
  public @Nullable Estimate improve(ConstrainedSearch search, Kkt from) {
    if (Double.isNaN(penalty)) {
      penalty = search.firmness() * search.gradientScale() / Math.sqrt((double) from.x().size());
      ceiling = MOST_GROWTH * penalty;
      length = 0.3 * search.size() / search.gradientScale();
    }
    Tensor x = from.x();
    ConstraintJacobian jacobian = ConstraintJacobian.at(search.constraints::at, x);
    UnaryOperator<Tensor> projection = search.cost.manifold().tangentProjection(x);
    Tensor gradient = Autodiff.gradient(search.cost.function(), x);
    UnaryOperator<Tensor> subgradient =
        w -> projection.apply(gradient.add(jacobian.transposeTimes(w)));
    Tensor weights = from.multipliers();
    for (int trial = 0; trial < MOST_TRIALS && search.run.cutOff() == null; trial++, length /= 3) {
      weights =
          shortest(
              search,
              weights,
              w -> jacobian.times(subgradient.apply(w)).addScaled(from.k(), -1 / length));
      Tensor slope = subgradient.apply(weights);
      Tensor next =
          new Merit(search, penalty)
              .accepted(from, slope.mul(-length), length * Vectors.dot(slope, slope));
      if (next != null) {
        search.run.countStep();
        adapt(search, from, next, weights, slope);
        return penalty > ceiling ? null : new Estimate(next, weights);
      }
    }
    return null;
  }

  @Override
  public double usualTolerance() {
    return 1e-6;
  }

  @Override
  public int patience() {
    return 30;
  }

  /**
   * The next length is Barzilai and Borwein's, for the Lagrangian. ρ rises if it limits a weight.
   */
  private void adapt(
      ConstrainedSearch search, Kkt from, Tensor next, Tensor weights, Tensor slope) {
    Iterate after =
        new PulledBack(Kkt.lagrangian(search.cost, search.constraints, weights)).at(next);
    Tensor s = next.sub(from.x());
    double curvature = after == null ? 0 : Vectors.dot(s, after.gradient().sub(slope));
    length = curvature > 0 ? Math.min(10 * length, Vectors.dot(s, s) / curvature) : 3 * length;
    length = Math.min(length, 1e6 * search.size() / search.gradientScale());
    if (Kkt.largest(weights) >= 0.999 * penalty
        && Kkt.largest(search.constraints.clamp(search.constraints.at(next)))
            > from.distance() / 2) {
      penalty *= 2;
    }
  }

  /** Minimises a quadratic over the box of weights, by accelerated projected gradients. */
  private Tensor shortest(ConstrainedSearch search, Tensor start, UnaryOperator<Tensor> gradient) {
    return Workspace.compute(
        start,
        scratch -> {
          Tensor w = start;
          Tensor ahead = start;
          double firstMove = 0;
          stiffness /= 2;
          for (int step = 0, momentum = 0; step < DUAL_STEPS; step++) {
            Tensor slope = gradient.apply(ahead);
            Tensor next =
                search
                    .constraints
                    .clamp(ahead.addScaled(slope, -1 / stiffness))
                    .clip(-penalty, penalty);
            Tensor move = next.sub(ahead);
            double squared = Vectors.dot(move, move);
            firstMove = Math.max(firstMove, squared);
            if (squared <= 1e-8 * firstMove
                || Math.sqrt(squared) <= search.stationarityTolerance() * 1e-4) {
              return next;
            }
            double curvature = Vectors.dot(move, gradient.apply(next).sub(slope)) / squared;
            if (curvature > stiffness) {
              stiffness = 1.5 * curvature;
            } else {
              momentum = Vectors.dot(slope, next.sub(w)) > 0 ? 0 : momentum + 1;
              ahead = next.addScaled(next.sub(w), momentum / (momentum + 3.0));
              w = next;
            }
            scratch.keepOnly(w, ahead);
          }
          return w;
        });
  }
}
