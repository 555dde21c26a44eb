package dev.solvent.solvers;

import dev.solvent.autodiff.Tensor;
import org.jspecify.annotations.Nullable;

/** One way to meet extra constraints. An instance serves one start. */
interface ConstrainedMethod {
  /** A point, and multipliers for the scaled constraints. */
  record Estimate(Tensor x, Tensor multipliers) {}

  /** Returns a better estimate, or null if it can find none. */
  @Nullable Estimate improve(ConstrainedSearch search, Kkt from);

  /** The default relative tolerance in float64. */
  double usualTolerance();

  /**
   * How many calls may leave the violation as it was before the point is suspected to be a trap.
   */
  int patience();

  /** After how many calls its start is suspected to lead nowhere, so that others are tried too. */
  default long usualCalls() {
    return Long.MAX_VALUE;
  }
}
