package dev.solvent.layers;

import static java.util.Objects.requireNonNull;

import dev.solvent.layers.internal.weights.WeightSpec;

/**
 * How a weight is constrained. The weight is seen as a matrix with a row for each index of its
 * first axis; a vector is one row. Instances are immutable.
 */
public final class Constraint {
  final WeightSpec spec;

  private Constraint(WeightSpec spec) {
    this.spec = spec;
  }

  /** Puts a weight on a manifold, with a penalty of 0.01 and a scale of 1. */
  public static Constraint on(ManifoldFamily family) {
    return new Constraint(
        new WeightSpec(requireNonNull(family, "family")::of, 0.01, 1, 1, false, false));
  }

  /** Sets the factor of ‖c(W)‖² in the loss. Pull-back has no use for it. */
  public Constraint withPenalty(double factor) {
    return with(factor, spec.scale(), spec.blocks(), spec.gain(), spec.identityStart());
  }

  /** Makes the weight a fixed multiple of a point on the manifold. */
  public Constraint withScale(double multiple) {
    return with(spec.penalty(), multiple, spec.blocks(), spec.gain(), spec.identityStart());
  }

  /** Splits the rows into equal blocks, such as gates or heads, and constrains each by itself. */
  public Constraint withBlocks(int count) {
    return with(spec.penalty(), spec.scale(), count, spec.gain(), spec.identityStart());
  }

  /**
   * Sets whether each row is multiplied by a learned number, which starts at 1. The gains are a
   * parameter named after the weight, with {@code _gain} added. Export folds them into the weight.
   */
  public Constraint withGain(boolean learned) {
    return with(spec.penalty(), spec.scale(), spec.blocks(), learned, spec.identityStart());
  }

  /**
   * Sets whether a new weight starts at the identity, block by block, and not at a random point. A
   * convolution then passes each channel on through the middle of its kernel.
   */
  public Constraint withIdentityStart(boolean identity) {
    return with(spec.penalty(), spec.scale(), spec.blocks(), spec.gain(), identity);
  }

  Constraint withFamily(ManifoldFamily other) {
    return on(other)
        .with(spec.penalty(), spec.scale(), spec.blocks(), spec.gain(), spec.identityStart());
  }

  private Constraint with(
      double penalty, double scale, int blocks, boolean gain, boolean identityStart) {
    return new Constraint(
        new WeightSpec(spec.family(), penalty, scale, blocks, gain, identityStart));
  }
}
