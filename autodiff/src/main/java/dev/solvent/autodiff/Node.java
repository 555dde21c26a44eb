package dev.solvent.autodiff;

import ai.djl.ndarray.NDArray;
import java.util.List;

/** One recorded op: what it was, what went in and what came out. */
final class Node {
  final Tape tape;
  final int index;
  final Primitive primitive;
  private final List<Tensor> inputs;
  private final Tensor[] outputs;

  Node(Tape tape, int index, Primitive primitive, Tensor[] inputs, NDArray[] results) {
    this.tape = tape;
    this.index = index;
    this.primitive = primitive;
    this.inputs = List.of(inputs);
    this.outputs = new Tensor[results.length];
    for (int port = 0; port < results.length; port++) {
      outputs[port] = new Tensor(results[port], this, port);
    }
  }

  List<Tensor> inputs() {
    return inputs;
  }

  Tensor input(int i) {
    return inputs.get(i);
  }

  Tensor[] outputs() {
    return outputs;
  }

  Tensor output(int port) {
    return outputs[port];
  }
}
