package dev.solvent.solvers.internal.method;

import dev.solvent.autodiff.Tensor;
import dev.solvent.manifolds.internal.Bending;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * A preconditioner that asks nothing of the user. The Riemannian Hessian is the Euclidean one less
 * the multipliers Λ, which are known exactly. With aI for the Euclidean part, its inverse is (aI -
 * Λ)⁻¹. That takes out the ill-conditioning of eigenvalues, or of degrees, that lie far apart.
 */
final class BendingPreconditioner {
  /** The candidates for a less the largest multiplier, in units of the multipliers' range. */
  private static final double[] MARGINS =
      IntStream.rangeClosed(-10, 2).mapToDouble(power -> Math.pow(2, power)).toArray();

  private BendingPreconditioner() {}

  /**
   * Picks the a whose M best maps a step's change of gradient y to the step s: the one with the
   * least sᵀM⁻¹s · yᵀMy. Returns null where the identity does as well.
   */
  static Bending.@Nullable Scaling fitted(Bending bending, Tensor s, Tensor y) {
    Tensor below = bending.multipliers().max().sub(bending.multipliers());
    Tensor gaps = below.div(below.max());
    Tensor curvatures = gaps.add(gaps.constant(MARGINS, MARGINS.length, 1));
    double[] ofStep = curvatures.matMul(bending.energies(s)).toDoubles();
    double[] ofChange = curvatures.pow(-1).matMul(bending.energies(y)).toDoubles();
    int widest = MARGINS.length - 1;
    int best = widest;
    for (int i = 0; i < widest; i++) {
      best = ofStep[i] * ofChange[i] < ofStep[best] * ofChange[best] ? i : best;
    }
    return best == widest ? null : bending.scaling(curvatures.get(best).pow(-1));
  }
}
