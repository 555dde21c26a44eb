package dev.solvent.autodiff;

import static java.util.Objects.requireNonNull;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDList;
import ai.djl.ndarray.NDManager;
import ai.djl.ndarray.NDScope;
import dev.solvent.autodiff.internal.NativeArrays;
import dev.solvent.autodiff.internal.TorchAutograd;
import java.util.Arrays;
import java.util.List;
import java.util.function.Function;
import java.util.function.UnaryOperator;

/**
 * An op of your own, with its own derivative rule.
 *
 * <p>The forward function works on plain arrays, in any way it likes. It gets copies of its inputs,
 * and every array that it makes is freed when it returns, so create lasting ones beforehand. Write
 * the rule in {@link Tensor} ops and higher derivatives follow. {@link DerivativeCheck} tests it.
 */
public final class Operation {
  private final Primitive primitive;
  private final int arity;

  /** The derivative rule of y = op(x). */
  @FunctionalInterface
  public interface UnaryRule {
    /** Returns Jᵀg, shaped as x, where g is shaped as y. */
    Tensor pullBack(Tensor g, Tensor x, Tensor y);
  }

  /** The derivative rule of y = op(inputs). It is asked only about inputs that matter. */
  @FunctionalInterface
  public interface Rule {
    /** Returns Jᵀg for the input with the given index, shaped as that input. */
    Tensor pullBack(Tensor g, List<Tensor> inputs, Tensor y, int index);
  }

  private Operation(String name, int arity, Function<NDList, NDArray> forward, Rule rule) {
    this.arity = arity;
    primitive =
        Primitive.manyInputs(
            name,
            (manager, inputs) -> new NDArray[] {run(name, forward, manager, inputs)},
            (g, inputs, y, index) ->
                checked(name, rule.pullBack(g, inputs, y, index), inputs.get(index)));
  }

  /** Defines an op of one input. */
  public static Operation unary(String name, UnaryOperator<NDArray> forward, UnaryRule rule) {
    return of(
        name,
        1,
        inputs -> forward.apply(inputs.head()),
        (g, inputs, y, index) -> rule.pullBack(g, inputs.get(0), y));
  }

  /** Defines an op of {@code arity} inputs. */
  public static Operation of(String name, int arity, Function<NDList, NDArray> forward, Rule rule) {
    if (arity < 1) {
      throw new IllegalArgumentException(name + " needs at least one input, not " + arity);
    }
    return new Operation(name, arity, forward, rule);
  }

  /**
   * Wraps a linear operator L, such as a banded solve or an FFT, given with its adjoint: ⟨Lx, u⟩ =
   * ⟨x, adjoint(u)⟩. Derivatives of every order follow from the two.
   */
  public static Operation linear(
      String name, UnaryOperator<NDArray> operator, UnaryOperator<NDArray> adjoint) {
    return unary(
        name, operator, (g, x, y) -> linear("the adjoint of " + name, adjoint, operator).apply(g));
  }

  /** Applies the op. */
  public Tensor apply(Tensor... inputs) {
    if (inputs.length != arity) {
      throw new IllegalArgumentException(
          primitive.name() + " takes " + arity + " inputs, not " + inputs.length);
    }
    Batching.refuse(inputs);
    return primitive.apply(inputs);
  }

  private static NDArray run(
      String name, Function<NDList, NDArray> forward, NDManager manager, NDArray[] inputs) {
    if (Arrays.stream(inputs).anyMatch(TorchAutograd::tracks)) {
      throw new IllegalStateException(
          name
              + " has a rule of its own, which PyTorch's autograd cannot call. Use it through Autodiff.");
    }
    NDArray result;
    try (NDScope temporaries = new NDScope()) {
      NDList copies = new NDList();
      Arrays.stream(inputs).forEach(input -> copies.add(NativeArrays.copy(input, manager)));
      NDArray value = requireNonNull(forward.apply(copies), name + " returned null");
      if (value.getDataType() != inputs[0].getDataType()) {
        throw new IllegalArgumentException(
            name
                + " was given "
                + inputs[0].getDataType()
                + " but returned "
                + value.getDataType());
      }
      result = NativeArrays.copy(value, manager);
      NDScope.unregister(result);
    }
    NDScope.register(result);
    return result;
  }

  private static Tensor checked(String name, Tensor cotangent, Tensor input) {
    if (!cotangent.shape().equals(input.shape())) {
      throw new IllegalArgumentException(
          "The derivative rule of "
              + name
              + " returned shape "
              + cotangent.shape()
              + " for an input of shape "
              + input.shape());
    }
    return cotangent;
  }
}
