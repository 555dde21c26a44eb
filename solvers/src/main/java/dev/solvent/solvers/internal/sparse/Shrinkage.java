package dev.solvent.solvers.internal.sparse;

import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.NativeArrays;
import dev.solvent.solvers.internal.vectors.Vectors;
import org.jspecify.annotations.Nullable;

/**
 * Minimises ½‖Z - C‖² + Σ τ|Z| subject to sym(XᵀZ) = κI, on a stack of matrices. For multipliers S,
 * the best Z is C + XS with each entry shrunk toward 0 by its τ. The right S minimises the convex
 * dual function ½‖Z‖² - κ tr S, and a semismooth Newton method finds it.
 *
 * <p>Columns that hardly overlap make the dual flat in some directions, up to where a zero of Z
 * wakes. So in Newton's matrix a zero counts by how near it is to waking, and not as nothing.
 */
final class Shrinkage {
  private static final int[] MATRIX = {1, 2};
  private static final int MOST_STEPS = 50;
  private static final int MOST_HALVINGS = 20;

  private final Tensor x;
  private final Tensor centre;
  private final Tensor thresholds;
  private final double level;

  /** How far from waking a zero counts half, as a multiple of the residual. */
  private double reach = 1;

  /**
   * Multipliers and what follows from them. The error and the dual have a number for each matrix.
   *
   * @param margins how far each entry of C + XS is beyond its threshold
   */
  record Guess(Tensor s, Tensor z, Tensor margins, Tensor residual, Tensor error, Tensor dual) {}

  /** The level is κ. */
  Shrinkage(Tensor x, Tensor centre, Tensor thresholds, double level) {
    this.x = x;
    this.centre = centre;
    this.thresholds = thresholds;
    this.level = level;
  }

  /**
   * Starts from the given multipliers, or from those that suit the signs of X if they are better.
   */
  Guess solve(Tensor hint) {
    double epsilon = NativeArrays.epsilon(x.dataType());
    Tensor rounding = lengths(centre).mul(16 * epsilon);
    Guess cold = at(fittingTheSigns(Math.sqrt(epsilon)));
    Guess now = at(Tensor.where(cold.dual().lt(at(hint).dual()), cold.s(), hint));
    for (int step = 0; step < MOST_STEPS; step++) {
      // A proximal step leaves the manifold by its length squared in any case.
      Tensor move = lengths(now.z().addScaled(x, -level));
      Tensor share = move.mul(0.01 * level).clip(Math.sqrt(epsilon), 0.01);
      Tensor open = now.error().gt(move.mul(share).add(rounding));
      Guess next = Vectors.largest(open) == 0 ? null : improved(now, open);
      if (next == null) {
        return now;
      } else if (level == 0 && Vectors.length(next.z()) > 0.99 * Vectors.length(now.z())) {
        // Then only the length of Z is wanted, and two digits of that.
        return next;
      }
      now = next;
    }
    return now;
  }

  private Tensor fittingTheSigns(double damping) {
    Tensor support = x.sign().abs();
    Tensor z = centre.sub(thresholds.mul(x.sign())).mul(support);
    return new NormalSystem(x, support, damping).solve(residual(z).neg());
  }

  /** A step for each matrix that is still open, halved until it helps; null if one never does. */
  private @Nullable Guess improved(Guess from, Tensor open) {
    Tensor near = Tensor.where(open, from.error().mul(reach), x.constant(1));
    Tensor weights = near.div(near.add(from.margins().neg().relu()));
    Tensor step = new NormalSystem(x, weights, 0).solve(from.residual().neg()).mul(open);
    for (int halvings = 0; halvings < MOST_HALVINGS; halvings++) {
      Guess trial = at(from.s().add(step));
      Tensor slope = step.mul(from.residual()).sum(MATRIX, true);
      // Near the end the dual's decrease is lost in rounding, and only the residual shows progress.
      Tensor helps =
          trial
              .dual()
              .lte(from.dual().addScaled(slope, 1e-4))
              .maximum(trial.error().lt(from.error().mul(0.9)));
      Tensor failed = open.gt(helps);
      if (Vectors.largest(failed) == 0) {
        reach *= halvings == 0 ? 0.25 : 1 << halvings;
        return trial;
      }
      step = step.addScaled(step.mul(failed), -0.5);
    }
    return null;
  }

  private Guess at(Tensor s) {
    Tensor shifted = centre.add(x.matMul(s));
    Tensor margins = shifted.abs().sub(thresholds);
    Tensor z = margins.relu().mul(shifted.sign());
    Tensor residual = residual(z);
    Tensor dual =
        z.square().sum(MATRIX, true).mul(0.5).addScaled(s.trace().reshape(-1, 1, 1), -level);
    return new Guess(s, z, margins, residual, lengths(residual), dual);
  }

  private Tensor residual(Tensor z) {
    return NormalSystem.symmetric(x.matrixTranspose().matMul(z))
        .addScaled(x.eye(x.size(2)), -level);
  }

  private static Tensor lengths(Tensor stack) {
    return stack.square().sum(MATRIX, true).sqrt();
  }
}
