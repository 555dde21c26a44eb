package dev.solvent.solvers.internal.method;

import dev.solvent.autodiff.Tensor;
import dev.solvent.manifolds.internal.Bending;
import java.util.Arrays;
import java.util.DoubleSummaryStatistics;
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
    double[] gaps = bending.multipliers().toDoubles();
    DoubleSummaryStatistics range = Arrays.stream(gaps).summaryStatistics();
    Arrays.setAll(gaps, i -> (range.getMax() - gaps[i]) / (range.getMax() - range.getMin()));
    double[] inStep = bending.energies(s).toDoubles();
    double[] inChange = bending.energies(y).toDoubles();
    double[] ofStep = new double[MARGINS.length];
    double[] ofChange = new double[MARGINS.length];
    for (int i = 0; i < gaps.length; i++) {
      for (int m = 0; m < MARGINS.length; m++) {
        ofStep[m] += inStep[i] * (gaps[i] + MARGINS[m]);
        ofChange[m] += inChange[i] / (gaps[i] + MARGINS[m]);
      }
    }
    int widest = MARGINS.length - 1;
    int best = widest;
    for (int i = 0; i < widest; i++) {
      best = ofStep[i] * ofChange[i] < ofStep[best] * ofChange[best] ? i : best;
    }
    double margin = MARGINS[best];
    Arrays.setAll(gaps, i -> 1 / (gaps[i] + margin));
    return best == widest ? null : bending.scaling(s.constant(gaps));
  }
}
