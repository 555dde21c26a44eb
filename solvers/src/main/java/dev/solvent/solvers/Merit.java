package dev.solvent.solvers;

import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.NativeArrays;
import org.jspecify.annotations.Nullable;

/**
 * The exact penalty function f + ρ Σ violations, by which two of the methods accept their steps.
 */
record Merit(ConstrainedSearch search, double penalty) {
  double violation(Tensor k) {
    return search.constraints.clamp(k).abs().sum().toDouble();
  }

  /** Where a step leads, if the function falls there by a share of what was expected; else null. */
  @Nullable Tensor accepted(Kkt from, Tensor step, double expectedDecrease) {
    Tensor x;
    try {
      x = search.cost.manifold().finish(from.x().add(step));
    } catch (ArithmeticException tooFar) {
      return null;
    }
    double before = from.value() + penalty * violation(from.k());
    double after = search.cost.value(x) + penalty * violation(search.constraints.at(x));
    double rounding =
        search.noise(before)
            + 4
                * NativeArrays.epsilon(x.dataType())
                * penalty
                * search.size()
                * Math.sqrt((double) from.k().size());
    return after <= before - 1e-4 * expectedDecrease + rounding ? x : null;
  }
}
