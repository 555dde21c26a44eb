package dev.solvent.solvers.internal.constrained;

import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.NativeArrays;
import dev.solvent.solvers.internal.frame.Estimate;
import org.jspecify.annotations.Nullable;

/**
 * The exact penalty function f + ρ Σ violations, by which two of the methods accept their steps.
 */
record Merit(Setting setting, double penalty) {
  double violation(Tensor k) {
    return setting.constraints().clamp(k).abs().sum().toDouble();
  }

  /** Where a step leads, if the function falls there by a share of what was expected; else null. */
  @Nullable Tensor accepted(Estimate from, Tensor step, double expectedDecrease) {
    Tensor x;
    try {
      x = setting.cost().manifold().finish(from.x().add(step));
    } catch (ArithmeticException tooFar) {
      return null;
    }
    double before = from.value() + penalty * violation(from.k());
    double after = setting.cost().value(x) + penalty * violation(setting.constraints().at(x));
    double rounding =
        setting.verdict().scale().noise(before)
            + 4
                * NativeArrays.epsilon(x.dataType())
                * penalty
                * setting.size()
                * Math.sqrt((double) from.k().size());
    return after <= before - 1e-4 * expectedDecrease + rounding ? x : null;
  }
}
