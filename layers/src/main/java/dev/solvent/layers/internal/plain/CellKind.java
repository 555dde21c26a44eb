package dev.solvent.layers.internal.plain;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDList;
import ai.djl.ndarray.types.Shape;
import ai.djl.nn.recurrent.RNN;
import java.util.Arrays;

/** The kinds of recurrent step. Gates are stacked in PyTorch's order. */
public enum CellKind {
  TANH("rnn_tanh", 1, 1),
  RELU("rnn_relu", 1, 1),
  GRU("gru", 3, 1),
  LSTM("lstm", 4, 2);

  final String torchName;
  public final int gates;
  final int states;

  CellKind(String torchName, int gates, int states) {
    this.torchName = torchName;
    this.gates = gates;
    this.states = states;
  }

  /** Returns the kind of RNN with that activation. */
  public CellKind with(RNN.Activation activation) {
    if (gates != 1) {
      throw new IllegalArgumentException("Only an RNN has a choice of activation, not a " + this);
    }
    return activation == RNN.Activation.RELU ? RELU : TANH;
  }

  /** The input and all states, with zeros for those that were left out. */
  NDList withStates(NDList inputs, Shape stateShape) {
    NDArray input = inputs.head();
    if (inputs.size() > 1 + states
        || inputs.stream().skip(1).anyMatch(state -> !state.getShape().equals(stateShape))) {
      throw new IllegalArgumentException(
          "The layer takes an input and up to "
              + states
              + " states of shape "
              + stateShape
              + ", not "
              + Arrays.toString(inputs.getShapes()));
    }
    NDList all = new NDList(inputs);
    while (all.size() < 1 + states) {
      all.add(input.getManager().zeros(stateShape, input.getDataType(), input.getDevice()));
    }
    return all;
  }
}
