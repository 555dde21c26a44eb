package dev.solvent.layers;

import static java.util.Objects.requireNonNull;

/**
 * How a weight is constrained. The weight is seen as a matrix with a row for each index of its
 * first axis; a vector is one row. Instances are immutable.
 */
public final class Constraint {
  final ManifoldFamily family;
  final double penalty;
  final double scale;
  final int blocks;

  private Constraint(ManifoldFamily family, double penalty, double scale, int blocks) {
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
    this.family = requireNonNull(family, "family");
    this.penalty = penalty;
    this.scale = scale;
    this.blocks = blocks;
  }

  /** Puts a weight on a manifold, with a penalty of 0.01 and a scale of 1. */
  public static Constraint on(ManifoldFamily family) {
    return new Constraint(family, 0.01, 1, 1);
  }

  /** Sets the factor of ‖c(W)‖² in the loss. */
  public Constraint withPenalty(double factor) {
    return new Constraint(family, factor, scale, blocks);
  }

  /** Makes the weight a fixed multiple of a point on the manifold. */
  public Constraint withScale(double multiple) {
    return new Constraint(family, penalty, multiple, blocks);
  }

  /** Splits the rows into equal blocks, such as gates or heads, and constrains each by itself. */
  public Constraint withBlocks(int count) {
    return new Constraint(family, penalty, scale, count);
  }

  Constraint withFamily(ManifoldFamily other) {
    return new Constraint(other, penalty, scale, blocks);
  }
}
