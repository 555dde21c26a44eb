package dev.solvent.manifolds.internal;

import dev.solvent.autodiff.Tensor;
import dev.solvent.manifolds.Manifold;
import org.jspecify.annotations.Nullable;

/** A manifold whose unknowns are of similar size only for values of a certain size. */
public interface Rescalable {
  /**
   * Returns the same set in unknowns that suit the point, or null if the present ones are within a
   * factor of that.
   */
  @Nullable Manifold rescaledFor(Tensor x, double factor);

  /** As {@link #rescaledFor}, for any manifold. */
  static @Nullable Manifold rescale(Manifold manifold, Tensor x, double factor) {
    return manifold instanceof Rescalable rescalable ? rescalable.rescaledFor(x, factor) : null;
  }
}
