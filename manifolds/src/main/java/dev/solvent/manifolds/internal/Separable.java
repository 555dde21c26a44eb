package dev.solvent.manifolds.internal;

import dev.solvent.autodiff.Tensor;
import dev.solvent.manifolds.Manifold;

/**
 * A manifold whose entries need not all have one unit. Each Euclidean unknown may have its own, and
 * so may each factor of a product.
 */
public interface Separable {
  /** Returns whether there is more than one group of entries that share a unit. */
  boolean hasSeveralUnits();

  /** Replaces each entry by the mean over its group. */
  Tensor pooled(Tensor entries);

  /** As {@link #hasSeveralUnits}, for any manifold. */
  static boolean separates(Manifold manifold) {
    return manifold instanceof Separable separable && separable.hasSeveralUnits();
  }

  /** As {@link #pooled}, for any manifold. */
  static Tensor pool(Manifold manifold, Tensor entries) {
    return manifold instanceof Separable separable && separable.hasSeveralUnits()
        ? separable.pooled(entries)
        : entries.onesLike().mul(entries.mean());
  }
}
