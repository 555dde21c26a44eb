package dev.solvent.layers;

import ai.djl.nn.Block;
import dev.solvent.manifolds.Manifolds;

/**
 * The options that every constrained layer has.
 *
 * @param <B> the builder's own type
 * @param <L> the layer's type
 */
public abstract class LayerBuilder<B extends LayerBuilder<B, L>, L extends Block> {

  private Constraint constraint = Constraint.on(Manifolds::stiefel);

  LayerBuilder() {}

  /** Sets the manifold. The default is {@code Manifolds::stiefel}. */
  public B optManifold(ManifoldFamily family) {
    constraint = constraint.withFamily(family);
    return self();
  }

  /** Sets the factor of ‖c(W)‖² in the loss. The default is 0.01. */
  public B optPenalty(double penalty) {
    constraint = constraint.withPenalty(penalty);
    return self();
  }

  /** Makes the weight a fixed multiple of a point on the manifold. The default is 1. */
  public B optScale(double scale) {
    constraint = constraint.withScale(scale);
    return self();
  }

  /** Sets whether each unit has a {@link Constraint#withGain learned gain}. By default none has. */
  public B optGain(boolean learned) {
    constraint = constraint.withGain(learned);
    return self();
  }

  /** Sets whether the weight {@link Constraint#withIdentityStart starts at the identity}. */
  public B optIdentityStart(boolean identity) {
    constraint = constraint.withIdentityStart(identity);
    return self();
  }

  /** Builds the constrained layer. */
  public L build() {
    return constrain(buildUnconstrained(), constraint);
  }

  /** Builds the same layer with no constraint: what export makes, and can be loaded into. */
  public abstract Block buildUnconstrained();

  abstract L constrain(Block plain, Constraint constraint);

  abstract B self();

  static long positive(String option, long value) {
    if (value < 1) {
      throw new IllegalArgumentException(
          option + " must be called with a positive number, not " + value);
    }
    return value;
  }
}
