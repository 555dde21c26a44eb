package dev.solvent.autodiff;

import static java.util.Objects.requireNonNull;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDManager;
import dev.solvent.autodiff.internal.Kernel;
import dev.solvent.autodiff.internal.Shortcuts;
import java.util.Arrays;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * An op that the tape records as one step. Only its forward function sees arrays; its rule is
 * written in {@link Tensor} ops, so the rule can be differentiated in turn.
 */
record Primitive(String name, Forward forward, Rule rule, Batching.Rule batching) {
  /** The rule of an op that has no derivative: its outputs are constants. */
  static final Rule CONSTANT = (node, g, wanted) -> new Tensor[wanted.length];

  Primitive(String name, Forward forward, Rule rule) {
    this(name, forward, rule, Batching.BROADCASTS);
  }

  @FunctionalInterface
  interface Forward {
    NDArray[] run(NDManager manager, NDArray[] inputs);
  }

  @FunctionalInterface
  interface Rule {
    /** Maps the outputs' cotangents to those of the wanted inputs. Null stands for zero. */
    @Nullable Tensor[] pullBack(Node node, @Nullable Tensor[] g, boolean[] wanted);
  }

  /** The cotangent of one input of y = op(a, b), before broadcasting is undone. */
  @FunctionalInterface
  interface BinaryRule {
    Tensor pullBack(Tensor g, Tensor a, Tensor b, Tensor y);
  }

  /** The forward function that calls a kernel with the inputs, then the settings. */
  static Forward calling(Kernel kernel, Object... settings) {
    return (manager, inputs) -> {
      Object[] arguments = Arrays.copyOf(inputs, inputs.length + settings.length, Object[].class);
      System.arraycopy(settings, 0, arguments, inputs.length, settings.length);
      return kernel.arrays(manager, arguments);
    };
  }

  /** An op given by a TorchScript expression in x. */
  static Primitive unary(String name, String script, Operation.UnaryRule rule) {
    return unary(name, calling(Kernel.of("x: Tensor", script)), rule);
  }

  static Primitive unary(
      String name, String script, Shortcuts.Shortcut shortcut, Operation.UnaryRule rule) {
    return unary(name, calling(Kernel.of("x: Tensor", script, shortcut)), rule);
  }

  static Primitive unary(String name, Forward forward, Operation.UnaryRule rule) {
    return new Primitive(
        name,
        forward,
        (node, g, wanted) ->
            new Tensor[] {rule.pullBack(requireNonNull(g[0]), node.input(0), node.output(0))});
  }

  /** An op whose derivative does not depend on the point. */
  static Primitive linear(String name, Forward forward, UnaryOperator<Tensor> adjoint) {
    return unary(name, forward, (g, x, y) -> adjoint.apply(g));
  }

  /** An op given by a TorchScript expression in a and b, which broadcast. */
  static Primitive binary(String name, String script, BinaryRule left, BinaryRule right) {
    return binary(name, calling(Kernel.of("a: Tensor, b: Tensor", script)), left, right);
  }

  static Primitive binary(
      String name, String script, Shortcuts.Shortcut shortcut, BinaryRule left, BinaryRule right) {
    return binary(name, calling(Kernel.of("a: Tensor, b: Tensor", script, shortcut)), left, right);
  }

  static Primitive binary(String name, Forward forward, BinaryRule left, BinaryRule right) {
    return manyInputs(
        name,
        forward,
        (g, inputs, y, i) -> {
          Tensor cotangent = (i == 0 ? left : right).pullBack(g, inputs.get(0), inputs.get(1), y);
          return Reductions.sumTo(cotangent, inputs.get(i).shape());
        });
  }

  static Primitive manyInputs(String name, Forward forward, Operation.Rule rule) {
    return new Primitive(
        name,
        forward,
        (node, g, wanted) -> {
          Tensor[] cotangents = new Tensor[wanted.length];
          for (int i = 0; i < wanted.length; i++) {
            if (wanted[i]) {
              cotangents[i] = rule.pullBack(requireNonNull(g[0]), node.inputs(), node.output(0), i);
            }
          }
          return cotangents;
        });
  }

  static Primitive constant(String name, Forward forward) {
    return new Primitive(name, forward, CONSTANT);
  }

  /** This op with another way to handle a batch, for {@link Batched}. */
  Primitive batchedBy(Batching.Rule other) {
    return new Primitive(name, forward, rule, other);
  }

  /** This op of one input, with the function that does the same to a whole batch. */
  Primitive batchedAs(UnaryOperator<Tensor> ofWhole) {
    return batchedBy((op, inputs) -> new Tensor[] {ofWhole.apply(inputs[0].whole())});
  }

  Tensor apply(Tensor... inputs) {
    return Tape.bind(this, inputs)[0];
  }
}
