package dev.solvent.manifolds.internal;

import dev.solvent.manifolds.Manifold;
import java.util.List;

/** A product: its point is those of its factors, flattened and joined. */
public interface Factored {
  /** Returns the factors, in order. */
  List<Manifold> factors();

  /** The factors of any manifold, which may be its only one. */
  static List<Manifold> of(Manifold manifold) {
    return manifold instanceof Factored product ? product.factors() : List.of(manifold);
  }
}
