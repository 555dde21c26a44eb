package dev.solvent.autodiff;

import static dev.solvent.testing.TestArrays.random;

import ai.djl.ndarray.NDList;
import ai.djl.ndarray.NDManager;
import java.util.Arrays;
import java.util.List;
import java.util.function.BinaryOperator;
import java.util.function.DoubleBinaryOperator;
import java.util.function.Function;
import java.util.function.UnaryOperator;

/**
 * One op with its samples.
 *
 * @param names the public methods that the row covers, as {@code Class.method}
 * @param script the same computation in TorchScript, of inputs a and b
 * @param samples lists of input shapes, such as {@code "2x3,3"}; a scalar's shape is {@code "-"}
 * @param rejected input shapes that must be refused, or null
 * @param closedForm the value of an elementwise op in plain Java, or null
 */
record OpRow(
    List<String> names,
    Function<List<Tensor>, Tensor> op,
    String script,
    List<String> samples,
    double shift,
    String rejected,
    DoubleBinaryOperator closedForm) {
  static OpRow unary(String names, UnaryOperator<Tensor> op, String script, String samples) {
    return of(names, x -> op.apply(x.get(0)), script, samples);
  }

  static OpRow binary(String names, BinaryOperator<Tensor> op, String script, String samples) {
    return of(names, x -> op.apply(x.get(0), x.get(1)), script, samples);
  }

  private static OpRow of(
      String names, Function<List<Tensor>, Tensor> op, String script, String samples) {
    List<String> qualified =
        Arrays.stream(names.split(" "))
            .map(name -> name.contains(".") ? name : "Tensor." + name)
            .toList();
    return new OpRow(qualified, op, script, List.of(samples.split(" ")), 0, null, null);
  }

  /** Moves the inputs from (-0.9, 0.9) into the op's domain. */
  OpRow shiftedBy(double by) {
    return new OpRow(names, op, script, samples, by, rejected, closedForm);
  }

  OpRow rejecting(String shapes) {
    return new OpRow(names, op, script, samples, shift, shapes, closedForm);
  }

  OpRow equalTo(DoubleBinaryOperator form) {
    return new OpRow(names, op, script, samples, shift, rejected, form);
  }

  NDList inputs(NDManager manager, String sample, long seed) {
    NDList inputs = new NDList();
    for (String shape : sample.split(",")) {
      long[] sizes =
          shape.equals("-")
              ? new long[0]
              : Arrays.stream(shape.split("x")).mapToLong(Long::parseLong).toArray();
      inputs.add(
          Tensor.of(random(manager, seed + inputs.size(), sizes)).mul(0.9).add(shift).array());
    }
    return inputs;
  }
}
