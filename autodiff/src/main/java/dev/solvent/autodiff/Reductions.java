package dev.solvent.autodiff;

import ai.djl.ndarray.types.Shape;
import dev.solvent.autodiff.internal.Kernel;
import java.util.Arrays;
import java.util.stream.IntStream;

/** Ops that combine the elements along axes. */
final class Reductions {
  private static final Kernel SUM = overAxes("sum");
  private static final Kernel MAX = overAxes("amax");
  private static final Kernel MIN = overAxes("amin");
  private static final Kernel LOG_SUM_EXP = overAxes("logsumexp");
  private static final Kernel SUM_TO =
      Kernel.of("x: Tensor, shape: List[int]", "torch.sum_to_size(x, shape)");
  private static final Kernel CUM_SUM = Kernel.of("x: Tensor, axis: int", "torch.cumsum(x, axis)");
  private static final Kernel SOFTMAX = Kernel.of("x: Tensor, axis: int", "torch.softmax(x, axis)");
  private static final Kernel LOG_SOFTMAX =
      Kernel.of("x: Tensor, axis: int", "torch.log_softmax(x, axis)");

  private Reductions() {}

  static Tensor sum(Tensor input, int[] axes, boolean keepDims) {
    long[] over = Axes.orAll("sum", input, axes);
    return Primitive.unary(
            "sum",
            Primitive.calling(SUM, over, keepDims),
            (g, x, y) -> restore(g, x, over).broadcast(x.shape()))
        .batchedAs(all -> over.length == 0 ? all : sum(all, Batching.shifted(over), keepDims))
        .apply(input);
  }

  static Tensor mean(Tensor x, int[] axes, boolean keepDims) {
    double count = 1;
    for (long axis : Axes.orAll("mean", x, axes)) {
      count *= (double) x.size((int) axis);
    }
    return sum(x, axes, keepDims).div(count);
  }

  static Tensor max(Tensor x, int[] axes, boolean keepDims) {
    return extreme("max", MAX, x, axes, keepDims);
  }

  static Tensor min(Tensor x, int[] axes, boolean keepDims) {
    return extreme("min", MIN, x, axes, keepDims);
  }

  static Tensor norm(Tensor x, int[] axes, boolean keepDims) {
    long[] over = Axes.orAll("norm", x, axes);
    Arrays.sort(over);
    Tensor norm = x.rank() == 0 ? x.abs() : Magnitudes.norm(x, over);
    long[] remaining =
        IntStream.range(0, x.rank())
            .filter(axis -> Arrays.binarySearch(over, axis) < 0)
            .mapToLong(x::size)
            .toArray();
    return keepDims ? norm : norm.reshape(remaining);
  }

  static Tensor logSumExp(Tensor input, int[] axes, boolean keepDims) {
    long[] over = Axes.orAll("logSumExp", input, axes);
    if (over.length == 0) {
      return input;
    }
    return Primitive.unary(
            "logSumExp",
            Primitive.calling(LOG_SUM_EXP, over, keepDims),
            (g, x, y) -> restore(g, x, over).mul(x.sub(restore(y, x, over)).exp()))
        .batchedAs(all -> logSumExp(all, Batching.shifted(over), keepDims))
        .apply(input);
  }

  static Tensor cumSum(Tensor x, int[] axes) {
    // Libraries differ on what this would mean.
    if (axes.length == 0 && x.rank() > 1) {
      throw new IllegalArgumentException("cumSum of shape " + x.shape() + ": it needs an axis");
    }
    Tensor result = x;
    for (long each : Axes.orAll("cumSum", x, axes)) {
      int axis = (int) each;
      result =
          Primitive.linear(
                  "cumSum",
                  Primitive.calling(CUM_SUM, axis),
                  g -> g.flip(axis).cumSum(axis).flip(axis))
              .batchedAs(all -> all.cumSum(axis + 1))
              .apply(result);
    }
    return result;
  }

  static Tensor softmax(Tensor input, int axis) {
    int[] over = {Axes.one("softmax", input, axis)};
    return Primitive.unary(
            "softmax",
            Primitive.calling(SOFTMAX, axis),
            (g, x, y) -> y.mul(g.sub(g.mul(y).sum(over, true))))
        .batchedAs(all -> softmax(all, over[0] + 1))
        .apply(input);
  }

  static Tensor logSoftmax(Tensor input, int axis) {
    int[] over = {Axes.one("logSoftmax", input, axis)};
    return Primitive.unary(
            "logSoftmax",
            Primitive.calling(LOG_SOFTMAX, axis),
            (g, x, y) -> g.sub(y.exp().mul(g.sum(over, true))))
        .batchedAs(all -> logSoftmax(all, over[0] + 1))
        .apply(input);
  }

  /** The adjoint of broadcasting from the given shape. */
  static Tensor sumTo(Tensor input, Shape shape) {
    if (input.shape().equals(shape)) {
      return input;
    }
    return Primitive.unary(
            "sum", Primitive.calling(SUM_TO, shape.getShape()), (g, x, y) -> g.broadcast(x.shape()))
        .apply(input);
  }

  /** Elements that tie for the extreme share the derivative equally. */
  private static Tensor extreme(
      String name, Kernel kernel, Tensor input, int[] axes, boolean keepDims) {
    long[] over = Axes.orAll(name, input, axes);
    return Primitive.unary(
            name,
            Primitive.calling(kernel, over, keepDims),
            (g, x, y) -> {
              Tensor winners = x.eq(restore(y, x, over));
              return restore(g, x, over).div(winners.sum(axes, true)).mul(winners);
            })
        .batchedAs(
            all ->
                over.length == 0
                    ? all
                    : extreme(name, kernel, all, Batching.shifted(over), keepDims))
        .apply(input);
  }

  /** Gives a reduced tensor back the axes that it lost, with size 1. */
  private static Tensor restore(Tensor reduced, Tensor original, long[] axes) {
    if (reduced.rank() == 0) {
      return reduced;
    }
    long[] shape = original.shape().getShape().clone();
    Arrays.stream(axes).forEach(axis -> shape[(int) axis] = 1);
    return reduced.reshape(shape);
  }

  private static Kernel overAxes(String op) {
    return Kernel.of("x: Tensor, axes: List[int], keep: bool", "torch." + op + "(x, axes, keep)");
  }
}
