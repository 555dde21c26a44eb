package dev.solvent.solvers.internal.constrained;

import dev.solvent.autodiff.Autodiff;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.Workspace;
import dev.solvent.manifolds.internal.ConstraintJacobian;
import dev.solvent.solvers.internal.frame.Estimate;
import dev.solvent.solvers.internal.landscape.Iterate;
import dev.solvent.solvers.internal.landscape.PulledBack;
import dev.solvent.solvers.internal.vectors.Vectors;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * Liu and Boumal's REPMSD: descent on f + ρ Σ violations along a shortest subgradient.
 *
 * <p>Subgradients are ∇f + Jᵀw, for w between -ρ (or 0 for an inequality) and ρ. A step of length t
 * takes the w that minimises t ‖∇f + Jᵀw‖² / 2 - w·k. The second term decides which corners count
 * as near, and makes the step land on them.
 */
public final class NonsmoothPenalty implements ConstrainedMethod {
  private static final int DUAL_STEPS = 150;
  private static final int MOST_TRIALS = 30;
  private static final double MOST_GROWTH = 1e10;

  private double penalty = Double.NaN;
  private double ceiling;
  private double length;
  private double stiffness = 1;

  @Override
  public @Nullable Proposal improve(Setting setting, Estimate from) {
    if (Double.isNaN(penalty)) {
      penalty = setting.firmness() * setting.gradientScale() / Math.sqrt((double) from.x().size());
      ceiling = MOST_GROWTH * penalty;
      length = 0.3 * setting.size() / setting.gradientScale();
    }
    Tensor x = from.x();
    ConstraintJacobian jacobian = ConstraintJacobian.at(setting.constraints()::at, x);
    UnaryOperator<Tensor> projection = setting.cost().manifold().tangentProjection(x);
    Tensor gradient = Autodiff.gradient(setting.cost().function(), x);
    UnaryOperator<Tensor> subgradient =
        w -> projection.apply(gradient.add(jacobian.transposeTimes(w)));
    Tensor weights = from.multipliers();
    for (int trial = 0;
        trial < MOST_TRIALS && !setting.cost().meter().isCutOff();
        trial++, length /= 3) {
      weights =
          shortest(
              setting,
              weights,
              w -> jacobian.times(subgradient.apply(w)).addScaled(from.k(), -1 / length));
      Tensor slope = subgradient.apply(weights);
      Tensor next =
          new Merit(setting, penalty)
              .accepted(from, slope.mul(-length), length * Vectors.dot(slope, slope));
      if (next != null) {
        setting.loop().budget().countStep();
        adapt(setting, from, next, weights, slope);
        return penalty > ceiling ? null : new Proposal(next, weights);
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
  private void adapt(Setting setting, Estimate from, Tensor next, Tensor weights, Tensor slope) {
    Iterate after = new PulledBack(setting.frame().lagrangian(weights)).at(next);
    Tensor s = next.sub(from.x());
    double curvature = after == null ? 0 : Vectors.dot(s, after.gradient().sub(slope));
    length = curvature > 0 ? Math.min(10 * length, Vectors.dot(s, s) / curvature) : 3 * length;
    length = Math.min(length, 1e6 * setting.size() / setting.gradientScale());
    if (Vectors.largest(weights) >= 0.999 * penalty
        && Vectors.largest(setting.constraints().clamp(setting.constraints().at(next)))
            > from.distance() / 2) {
      penalty *= 2;
    }
  }

  /** Minimises a quadratic over the box of weights, by accelerated projected gradients. */
  private Tensor shortest(Setting setting, Tensor start, UnaryOperator<Tensor> gradient) {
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
                setting
                    .constraints()
                    .clamp(ahead.addScaled(slope, -1 / stiffness))
                    .clip(-penalty, penalty);
            Tensor move = next.sub(ahead);
            double squared = Vectors.dot(move, move);
            firstMove = Math.max(firstMove, squared);
            if (squared <= 1e-8 * firstMove
                || Math.sqrt(squared) <= setting.verdict().target() * 1e-4) {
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
