package dev.solvent.manifolds.internal;

import dev.solvent.autodiff.Tensor;

/**
 * A manifold with a formula for its multipliers, which spares the solve of {@link
 * ConstraintJacobian}.
 */
public interface KnowsMultipliers {
  /** Returns the λ whose Jᵀλ is the given normal vector at x. */
  Tensor multipliers(Tensor x, Tensor normal);
}
