package dev.solvent.layers.internal.plain;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDList;
import ai.djl.ndarray.internal.NDArrayEx;
import ai.djl.ndarray.types.Shape;
import ai.djl.nn.recurrent.GRU;
import ai.djl.nn.recurrent.LSTM;
import ai.djl.nn.recurrent.RNN;
import ai.djl.nn.recurrent.RecurrentBlock;
import ai.djl.training.ParameterStore;
import ai.djl.util.PairList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A bidirectional recurrent layer with biases. DJL's hands libtorch both directions' weights before
 * their biases, where libtorch expects one direction after the other, and so fails.
 */
public final class BidirectionalRecurrent extends RecurrentBlock {
  private final RecurrentLayout layout;

  /** Takes the sizes and options of a stock builder. */
  public BidirectionalRecurrent(BaseBuilder<?> builder, RecurrentLayout layout) {
    super(builder);
    this.layout = layout;
    gates = layout.kind().gates;
  }

  @Override
  protected NDList forwardInternal(
      ParameterStore store,
      NDList inputs,
      boolean training,
      @Nullable PairList<String, Object> params) {
    NDList all = layout.withStates(inputs);
    NDArray x = all.head();
    NDList weights = new NDList();
    for (int layer = 0; layer < numLayers; layer++) {
      for (String direction : List.of("l_", "r_")) {
        for (String part : List.of("_i2h_WEIGHT", "_h2h_WEIGHT", "_i2h_BIAS", "_h2h_BIAS")) {
          weights.add(
              store.getValue(parameters.get(direction + layer + part), x.getDevice(), training));
        }
      }
    }
    NDArrayEx ops = x.getNDArrayInternal();
    NDList outputs =
        switch (layout.kind()) {
          case LSTM ->
              ops.lstm(
                  x,
                  all.subNDList(1),
                  weights,
                  true,
                  numLayers,
                  dropRate,
                  training,
                  true,
                  batchFirst);
          case GRU ->
              ops.gru(
                  x, all.get(1), weights, true, numLayers, dropRate, training, true, batchFirst);
          case TANH, RELU ->
              ops.rnn(
                  x,
                  all.get(1),
                  weights,
                  true,
                  numLayers,
                  RNN.Activation.valueOf(layout.kind().name()),
                  dropRate,
                  training,
                  true,
                  batchFirst);
        };
    return returnState ? outputs : new NDList(outputs.head());
  }

  @Override
  public Shape[] getOutputShapes(Shape[] inputs) {
    return layout.outputShapes(inputs[0]);
  }
}
