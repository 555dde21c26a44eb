package dev.solvent.layers;

import ai.djl.nn.Block;
import ai.djl.nn.recurrent.GRU;
import ai.djl.nn.recurrent.LSTM;
import ai.djl.nn.recurrent.RNN;
import ai.djl.nn.recurrent.RecurrentBlock;
import dev.solvent.layers.internal.plain.BidirectionalRecurrent;
import dev.solvent.layers.internal.plain.CellKind;
import dev.solvent.layers.internal.plain.RecurrentLayout;

/** Builds a recurrent layer, with the options of DJL's. */
public final class RecurrentBuilder<L extends Block> extends LayerBuilder<RecurrentBuilder<L>, L> {
  interface Maker<L> {
    L make(Block plain, Constraint constraint, RecurrentLayout layout);
  }

  private final Maker<L> maker;
  private CellKind kind;
  private int stateSize;
  private int layers = 1;
  private float dropRate;
  private boolean bidirectional;
  private boolean batchFirst = true;
  private boolean hasBiases = true;
  private boolean returnState;

  RecurrentBuilder(Maker<L> maker, CellKind kind) {
    this.maker = maker;
    this.kind = kind;
  }

  /** Sets the number of hidden units. */
  public RecurrentBuilder<L> setStateSize(int size) {
    stateSize = size;
    return this;
  }

  /** Sets the number of stacked layers. The default is 1. */
  public RecurrentBuilder<L> setNumLayers(int count) {
    layers = count;
    return this;
  }

  /** Sets the activation of an RNN. The default is tanh. */
  public RecurrentBuilder<L> setActivation(RNN.Activation activation) {
    kind = kind.with(activation);
    return this;
  }

  /** Sets the dropout between stacked layers. The default is none. */
  public RecurrentBuilder<L> optDropRate(float rate) {
    if (!(rate >= 0 && rate < 1)) {
      throw new IllegalArgumentException("The drop rate must be from 0 to below 1, not " + rate);
    }
    dropRate = rate;
    return this;
  }

  /** Sets whether the sequence is also read backwards. By default it is not. */
  public RecurrentBuilder<L> optBidirectional(boolean both) {
    bidirectional = both;
    return this;
  }

  /** Sets whether inputs are (batch, time, features), as by default, or have time first. */
  public RecurrentBuilder<L> optBatchFirst(boolean first) {
    batchFirst = first;
    return this;
  }

  /** Sets whether there are biases, as there are by default. */
  public RecurrentBuilder<L> optHasBiases(boolean present) {
    hasBiases = present;
    return this;
  }

  /** Sets whether the last states follow the output. By default they do not. */
  public RecurrentBuilder<L> optReturnState(boolean returned) {
    returnState = returned;
    return this;
  }

  @Override
  public Block buildUnconstrained() {
    if (bidirectional && hasBiases) {
      return new BidirectionalRecurrent(configured(RNN.builder()), layout());
    }
    return switch (kind) {
      case LSTM -> configured(LSTM.builder()).build();
      case GRU -> configured(GRU.builder()).build();
      case TANH, RELU ->
          configured(RNN.builder()).setActivation(RNN.Activation.valueOf(kind.name())).build();
    };
  }

  @Override
  L constrain(Block plain, Constraint constraint) {
    return maker.make(plain, constraint, layout());
  }

  @Override
  RecurrentBuilder<L> self() {
    return this;
  }

  private RecurrentLayout layout() {
    return new RecurrentLayout(kind, stateSize, layers, bidirectional, batchFirst, returnState);
  }

  private <T extends RecurrentBlock.BaseBuilder<T>> T configured(T stock) {
    positive("setStateSize", stateSize);
    positive("setNumLayers", layers);
    return stock
        .setStateSize(stateSize)
        .setNumLayers(layers)
        .optDropRate(dropRate)
        .optBidirectional(bidirectional)
        .optBatchFirst(batchFirst)
        .optHasBiases(hasBiases)
        .optReturnState(returnState);
  }
}
