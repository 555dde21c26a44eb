package dev.solvent.solvers.internal.constrained;

import dev.solvent.autodiff.Tensor;
import dev.solvent.solvers.internal.frame.Estimate;
import org.jspecify.annotations.Nullable;

/** One way to meet extra constraints. An instance serves one frame. */
public interface ConstrainedMethod {
  /** A point, and multipliers for the scaled constraints. */
  record Proposal(Tensor x, Tensor multipliers) {}

  /** Proposes a better estimate, or returns null if it can find none. */
  @Nullable Proposal improve(Setting setting, Estimate from);

  /** The default relative tolerance in float64. */
  double usualTolerance();

  /**
   * How many calls may leave the violation as it was before the point is suspected to be a trap.
   */
  int patience();
}
