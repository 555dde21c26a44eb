package dev.solvent.layers;

import dev.solvent.manifolds.Manifold;

/** Picks the manifold for a weight once its size is known, as {@code Manifolds::stiefel} does. */
@FunctionalInterface
public interface ManifoldFamily {
  /** Returns the manifold for a matrix with one row per output unit. */
  Manifold of(int rows, int columns);
}
