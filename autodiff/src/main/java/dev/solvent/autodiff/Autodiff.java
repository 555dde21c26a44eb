package dev.solvent.autodiff;

import static java.util.Objects.requireNonNull;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDManager;
import dev.solvent.autodiff.internal.TorchAutograd;
import dev.solvent.autodiff.internal.Workspace;
import java.util.List;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;

/**
 * Exact derivatives of any function of {@link Tensor}s, by reverse-mode differentiation.
 *
 * <p>Each method comes in up to three forms:
 *
 * <ul>
 *   <li>at an {@code NDArray}: the result is a new array in that array's manager;
 *   <li>at a {@code Tensor}: the same, but it may be called inside another objective, and is then
 *       differentiable itself, as it is under PyTorch's autograd;
 *   <li>at a {@code List<Tensor>}: likewise, for a function of several arguments.
 * </ul>
 *
 * <p>Everything else that an evaluation makes is freed when it ends, also if the function throws.
 * Evaluations on different threads are independent.
 */
public final class Autodiff {
  private Autodiff() {}

  /** The value of an objective, and its gradient in the form of the point. */
  public record ValueAndGradient<P>(double value, P gradient) {}

  /** Returns f(x), recording nothing. */
  public static double value(Objective f, NDArray x) {
    return value(single(f), Tensor.listOf(x));
  }

  /** Returns f(x), recording nothing. */
  public static double value(Function<List<Tensor>, Tensor> f, List<Tensor> x) {
    try (Workspace scratch = Workspace.temporary(managerFor(x));
        TorchAutograd paused = TorchAutograd.paused()) {
      return Trace.requireScalar(requireNonNull(f.apply(x), "The function returned null"))
          .toDouble();
    }
  }

  /** Returns ∇f(x). */
  public static NDArray gradient(Objective f, NDArray x) {
    return atArray(f, x, Trace::gradient);
  }

  /** Returns ∇f(x). */
  public static Tensor gradient(Objective f, Tensor x) {
    return gradient(single(f), List.of(x)).get(0);
  }

  /** Returns the gradient by each argument. */
  public static List<Tensor> gradient(Function<List<Tensor>, Tensor> f, List<Tensor> x) {
    return atTensors(f, x, Trace::gradient);
  }

  /** Returns f(x) and ∇f(x), for the cost of the gradient alone. */
  public static ValueAndGradient<NDArray> valueAndGradient(Objective f, NDArray x) {
    double[] value = new double[1];
    NDArray gradient = atArray(f, x, trace -> gradientNoting(trace, value));
    return new ValueAndGradient<>(value[0], gradient);
  }

  /** Returns f(x) and the gradient by each argument, for the cost of the gradient alone. */
  public static ValueAndGradient<List<Tensor>> valueAndGradient(
      Function<List<Tensor>, Tensor> f, List<Tensor> x) {
    double[] value = new double[1];
    List<Tensor> gradient = atTensors(f, x, trace -> gradientNoting(trace, value));
    return new ValueAndGradient<>(value[0], gradient);
  }

  /** Returns the vector-Jacobian product Jᵀu, where u has the shape of f(x). */
  public static NDArray vjp(UnaryOperator<Tensor> f, NDArray x, NDArray u) {
    return atArray(f, x, trace -> trace.vjp(Tensor.of(u)));
  }

  /** Returns the vector-Jacobian product Jᵀu, where u has the shape of f(x). */
  public static Tensor vjp(UnaryOperator<Tensor> f, Tensor x, Tensor u) {
    return vjp(single(f), List.of(x), u).get(0);
  }

  /** Returns the vector-Jacobian product Jᵀu for each argument. */
  public static List<Tensor> vjp(Function<List<Tensor>, Tensor> f, List<Tensor> x, Tensor u) {
    return atTensors(f, x, trace -> trace.vjp(u));
  }

  /** Returns the Jacobian-vector product Jv: the derivative of f along v. */
  public static NDArray jvp(UnaryOperator<Tensor> f, NDArray x, NDArray v) {
    return atArray(f, x, trace -> List.of(trace.jvp(Tensor.listOf(v))));
  }

  /** Returns the Jacobian-vector product Jv: the derivative of f along v. */
  public static Tensor jvp(UnaryOperator<Tensor> f, Tensor x, Tensor v) {
    return jvp(single(f), List.of(x), List.of(v));
  }

  /** Returns the derivative of f along v, which has a part for each argument. */
  public static Tensor jvp(Function<List<Tensor>, Tensor> f, List<Tensor> x, List<Tensor> v) {
    return atTensors(f, x, trace -> List.of(trace.jvp(v))).get(0);
  }

  /** Returns the Jacobian, shaped as f(x) followed by x. It costs a backward pass per output. */
  public static NDArray jacobian(UnaryOperator<Tensor> f, NDArray x) {
    return atArray(f, x, Trace::jacobian);
  }

  /** Returns the Jacobian, shaped as f(x) followed by x. It costs a backward pass per output. */
  public static Tensor jacobian(UnaryOperator<Tensor> f, Tensor x) {
    return jacobian(single(f), List.of(x)).get(0);
  }

  /** Returns the Jacobian by each argument, shaped as f(x) followed by that argument. */
  public static List<Tensor> jacobian(Function<List<Tensor>, Tensor> f, List<Tensor> x) {
    return atTensors(f, x, Trace::jacobian);
  }

  /** Returns the Hessian-vector product ∇²f(x) v. For many at one point, {@link #linearize}. */
  public static NDArray hvp(Objective f, NDArray x, NDArray v) {
    return atArray(f, x, trace -> trace.hvp(Tensor.listOf(v)));
  }

  /** Returns the Hessian-vector product ∇²f(x) v. */
  public static Tensor hvp(Objective f, Tensor x, Tensor v) {
    return hvp(single(f), List.of(x), List.of(v)).get(0);
  }

  /** Returns the Hessian-vector product, which like v has a part for each argument. */
  public static List<Tensor> hvp(Function<List<Tensor>, Tensor> f, List<Tensor> x, List<Tensor> v) {
    return atTensors(f, x, trace -> trace.hvp(v));
  }

  /** Returns the dense Hessian, shaped as x followed by x. It costs a product per element of x. */
  public static NDArray hessian(Objective f, NDArray x) {
    return atArray(f, x, Trace::hessian);
  }

  /** Returns the dense Hessian, shaped as x followed by x. It costs a product per element of x. */
  public static Tensor hessian(Objective f, Tensor x) {
    return hessian(single(f), List.of(x)).get(0).get(0);
  }

  /** Returns the Hessian in blocks: block (i, j) is shaped as argument i followed by argument j. */
  public static List<List<Tensor>> hessian(Function<List<Tensor>, Tensor> f, List<Tensor> x) {
    List<Tensor> blocks = atTensors(f, x, Trace::hessian);
    int n = x.size();
    return IntStream.range(0, n).mapToObj(i -> blocks.subList(i * n, (i + 1) * n)).toList();
  }

  /** Records f at x once, for any number of derivatives there. */
  public static Linearization<NDArray> linearize(UnaryOperator<Tensor> f, NDArray x) {
    return new Linearization<>(single(f), x, Tensor::listOf, parts -> parts.get(0).array());
  }

  /** Records f at x once, for any number of derivatives there. */
  public static Linearization<List<Tensor>> linearize(
      Function<List<Tensor>, Tensor> f, List<Tensor> x) {
    return new Linearization<>(f, requireArguments(x), parts -> parts, parts -> parts);
  }

  /**
   * Runs code with every {@code Tensor} op on this thread checked for NaN, which is slow.
   *
   * @throws ArithmeticException naming the first op, or derivative of one, that makes a NaN
   */
  public static <T> T detectNan(Supplier<T> code) {
    return NanWatch.during(code);
  }

  private static Function<List<Tensor>, Tensor> single(UnaryOperator<Tensor> f) {
    return arguments -> f.apply(arguments.get(0));
  }

  private static List<Tensor> gradientNoting(Trace trace, double[] value) {
    value[0] = Trace.requireScalar(trace.output()).toDouble();
    return trace.gradient();
  }

  private static NDArray atArray(
      UnaryOperator<Tensor> f, NDArray x, Function<Trace, List<Tensor>> derivative) {
    try (TorchAutograd paused = TorchAutograd.paused()) {
      return onNewTape(single(f), Tensor.listOf(x), derivative, x.getManager()).get(0).array();
    }
  }

  private static List<Tensor> atTensors(
      Function<List<Tensor>, Tensor> f, List<Tensor> x, Function<Trace, List<Tensor>> derivative) {
    Tape tape = Tape.active();
    if (tape != null) {
      return derivative.apply(new Trace(tape, f, requireArguments(x)));
    }
    return onNewTape(f, x, derivative, managerFor(x));
  }

  private static List<Tensor> onNewTape(
      Function<List<Tensor>, Tensor> f,
      List<Tensor> x,
      Function<Trace, List<Tensor>> derivative,
      NDManager owner) {
    Tape tape = new Tape();
    try (Workspace scratch = Workspace.temporary(owner)) {
      return tape.activate(() -> Tensor.copies(derivative.apply(new Trace(tape, f, x)), owner));
    }
  }

  private static NDManager managerFor(List<Tensor> x) {
    return Workspace.managerFor(requireArguments(x).get(0).checkedArray(Tape.active()));
  }

  private static List<Tensor> requireArguments(List<Tensor> x) {
    if (x.isEmpty()) {
      throw new IllegalArgumentException("The function needs at least one argument");
    }
    return x;
  }
}
