package dev.solvent.manifolds.internal;

import dev.solvent.autodiff.Tensor;

/** A manifold whose Jacobian can be too near to singular for {@link ConstraintJacobian}. */
public interface KnowsMultipliers {
  /** Returns the λ whose Jᵀλ is the given normal vector at x. */
  Tensor multipliers(Tensor x, Tensor normal);
}
