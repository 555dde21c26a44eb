package dev.solvent.layers.internal.weights;

import dev.solvent.manifolds.Manifold;
import java.util.function.BiFunction;

/** What a user asked of a weight, which the public {@code Constraint} holds. */
public record WeightSpec(
    BiFunction<Integer, Integer, Manifold> family,
    double penalty,
    double scale,
    int blocks,
    boolean gain,
    boolean identityStart) {
  /** Checks the numbers. */
  public WeightSpec {
    if (!(penalty >= 0 && Double.isFinite(penalty))) {
      throw new IllegalArgumentException(
          "The penalty must be finite and not negative, not " + penalty);
    }
    if (!(scale > 0 && Double.isFinite(scale))) {
      throw new IllegalArgumentException("The scale must be finite and positive, not " + scale);
    }
    if (blocks < 1) {
      throw new IllegalArgumentException("The number of blocks must be at least 1, not " + blocks);
    }
  }
}
