package dev.solvent.layers;

import ai.djl.nn.Block;
import ai.djl.nn.core.Linear;
import java.util.function.BiFunction;

/** Builds a dense or bilinear layer, with the options of DJL's {@link Linear}. */
public final class DenseBuilder<L extends Block> extends LayerBuilder<DenseBuilder<L>, L> {
  private final BiFunction<Block, Constraint, L> constructor;
  private final BiFunction<Long, Boolean, Block> unconstrained;
  private long units;
  private boolean bias = true;

  DenseBuilder(
      BiFunction<Block, Constraint, L> constructor,
      BiFunction<Long, Boolean, Block> unconstrained) {
    this.constructor = constructor;
    this.unconstrained = unconstrained;
  }

  /** Sets the number of outputs. */
  public DenseBuilder<L> setUnits(long count) {
    units = count;
    return this;
  }

  /** Sets whether there is a bias, as there is by default. */
  public DenseBuilder<L> optBias(boolean present) {
    bias = present;
    return this;
  }

  @Override
  public Block buildUnconstrained() {
    return unconstrained.apply(positive("setUnits", units), bias);
  }

  @Override
  L constrain(Block plain, Constraint constraint) {
    return constructor.apply(plain, constraint);
  }

  @Override
  DenseBuilder<L> self() {
    return this;
  }
}
