package dev.solvent.layers;

import ai.djl.nn.Block;
import ai.djl.nn.recurrent.RNN;
import dev.solvent.layers.internal.plain.CellKind;
import dev.solvent.layers.internal.plain.RecurrentCell;
import java.util.function.BiFunction;

/** Builds a recurrent cell. */
public final class CellBuilder<L extends Block> extends LayerBuilder<CellBuilder<L>, L> {
  private final BiFunction<Block, Constraint, L> constructor;
  private CellKind kind;
  private int stateSize;
  private boolean hasBiases = true;

  CellBuilder(BiFunction<Block, Constraint, L> constructor, CellKind kind) {
    this.constructor = constructor;
    this.kind = kind;
  }

  /** Sets the number of hidden units. */
  public CellBuilder<L> setStateSize(int size) {
    stateSize = size;
    return this;
  }

  /** Sets the activation of an RNN cell. The default is tanh. */
  public CellBuilder<L> setActivation(RNN.Activation activation) {
    kind = kind.with(activation);
    return this;
  }

  /** Sets whether there are biases, as there are by default. */
  public CellBuilder<L> optHasBiases(boolean present) {
    hasBiases = present;
    return this;
  }

  @Override
  public Block buildUnconstrained() {
    return new RecurrentCell(kind, positive("setStateSize", stateSize), hasBiases);
  }

  @Override
  L constrain(Block plain, Constraint constraint) {
    return constructor.apply(plain, constraint);
  }

  @Override
  CellBuilder<L> self() {
    return this;
  }
}
