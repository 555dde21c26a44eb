package dev.solvent.autodiff;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.types.DataType;
import ai.djl.ndarray.types.Shape;
import dev.solvent.autodiff.internal.Kernel;
import dev.solvent.autodiff.internal.Workspace;
import java.util.Arrays;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Ops that pick elements out, each with the op that puts them back among zeros as its adjoint. */
final class Selection {
  private static final Pick SELECT =
      new Pick(
          "get",
          "axis: int, at: int",
          "torch.select(x, axis, at)",
          "torch.select_backward(x, shape, axis, at)");
  private static final Pick SLICE =
      new Pick(
          "slice",
          "axis: int, start: int, end: int, step: int",
          "torch.slice(x, axis, start, end, step)",
          "torch.slice_backward(x, shape, axis, start, end, step)");
  private static final Pick DIAGONAL =
      new Pick(
          "diagonal",
          "offset: int",
          "torch.diagonal(x, offset, -2, -1)",
          "torch.diagonal_backward(x, shape, offset, -2, -1)");
  private static final Pick GATHER =
      new Pick(
          "gather",
          "axis: int, at: Tensor",
          "torch.index_select(x, axis, at)",
          "torch.index_add_(torch.new_zeros(x, shape), axis, at, x)");
  private static final Pick GATHER_ALONG =
      new Pick(
          "gatherAlong",
          "axis: int, at: Tensor",
          "torch.gather(x, axis, at)",
          "torch.scatter_add_(torch.new_zeros(x, shape), axis, at, x)");

  private static final Kernel LOWER = Kernel.of("x: Tensor, offset: int", "torch.tril(x, offset)");
  private static final Kernel UPPER = Kernel.of("x: Tensor, offset: int", "torch.triu(x, offset)");
  private static final Kernel AS_WHOLE = Kernel.of("at: Tensor", "torch.to(at, 4)");
  private static final Kernel AS_INDICES =
      Kernel.of(
          "at: Tensor, size: int",
          """
      whole = torch.to(at, 4)
      torch.where(torch.lt(whole, 0), torch.add(whole, size), whole)
      """);
  private static final Kernel ANY_OUTSIDE =
      Kernel.of(
          "at: Tensor, size: int",
          "float(torch.any(torch.logical_or(torch.lt(at, 0), torch.ge(at, size))))");

  /** Axes count from the end, so that they hold for a whole batch too. */
  private record Pick(String name, Kernel take, Kernel putBack) {
    Pick(String name, String settings, String take, String putBack) {
      this(
          name,
          Kernel.of("x: Tensor, " + settings, take),
          Kernel.of("x: Tensor, shape: List[int], " + settings, putBack));
    }

    Tensor from(Tensor input, Object... settings) {
      return Primitive.unary(
              name, Primitive.calling(take, settings), (g, x, y) -> into(g, x.shape(), settings))
          .apply(input);
    }

    Tensor into(Tensor x, Shape shape, Object... settings) {
      Object[] all =
          Stream.concat(Stream.of((Object) shape.getShape()), Arrays.stream(settings)).toArray();
      return Primitive.linear(name, Primitive.calling(putBack, all), g -> from(g, settings))
          .batchedAs(whole -> into(whole, Batching.shaped(whole, shape), settings))
          .apply(x);
    }
  }

  private Selection() {}

  static Tensor select(Tensor x, int axis, long at) {
    return SELECT.from(x, axis - x.rank(), at);
  }

  static Tensor get(Tensor x, long[] position) {
    if (position.length > x.rank()) {
      throw Failures.shapes(
          "get", Arrays.toString(position) + " has more positions than there are axes", x);
    }
    Tensor part = x;
    for (int axis = 0; axis < position.length; axis++) {
      part = select(part, 0, Axes.position("get", x, axis, position[axis], 0));
    }
    return part;
  }

  static Tensor slice(Tensor x, int axis, long from, long to, long step) {
    int along = Axes.one("slice", x, axis);
    long start = Axes.position("slice", x, along, from, 1);
    long end = Axes.position("slice", x, along, to, 1);
    if (end < start || step < 1) {
      throw Failures.shapes(
          "slice", "it cannot go from " + from + " to " + to + " in steps of " + step, x);
    }
    return SLICE.from(x, along - x.rank(), start, end, step);
  }

  static Tensor pad(Tensor x, int axis, long before, long after) {
    int along = Axes.one("pad", x, axis);
    if (before < 0 || after < 0) {
      throw Failures.shapes(
          "pad", "the widths " + before + " and " + after + " must not be negative", x);
    }
    long[] shape = x.shape().getShape().clone();
    shape[along] += before + after;
    return SLICE.into(x, new Shape(shape), along - x.rank(), before, shape[along] - after, 1);
  }

  static Tensor diagonal(Tensor x, int offset) {
    return DIAGONAL.from(Axes.requireMatrices("diagonal", x), offset);
  }

  static Tensor diagonalMatrix(Tensor x, int offset) {
    long order = x.size(Axes.one("diagonalMatrix", x, -1)) + Math.abs((long) offset);
    return DIAGONAL.into(x, x.shape().slice(0, x.rank() - 1).add(order, order), offset);
  }

  static Tensor lower(Tensor x, int offset) {
    return Primitive.linear(
            "lowerTriangle", Primitive.calling(LOWER, offset), g -> lower(g, offset))
        .apply(x);
  }

  static Tensor upper(Tensor x, int offset) {
    return Primitive.linear(
            "upperTriangle", Primitive.calling(UPPER, offset), g -> upper(g, offset))
        .apply(x);
  }

  static Tensor gather(Tensor x, int axis, int[] positions) {
    int along = Axes.one("gather", x, axis);
    long size = x.size(along);
    double[] counted = new double[positions.length];
    for (int i = 0; i < positions.length; i++) {
      if (positions[i] < -size || positions[i] >= size) {
        throw Failures.shapes("gather", "a position is outside axis " + along, x);
      }
      counted[i] = (double) (positions[i] < 0 ? positions[i] + size : positions[i]);
    }
    NDArray values = x.constant(0).toType(DataType.FLOAT64).constant(counted).array();
    return GATHER.from(x, along - x.rank(), AS_WHOLE.array(values.getManager(), values));
  }

  static Tensor gather(Tensor x, int axis, NDArray positions) {
    int along = Axes.one("gather", x, axis);
    NDArray at = indices("gather", x, along, requireWhole("gather", positions));
    Shape shape =
        x.shape().slice(0, along).addAll(at.getShape()).addAll(x.shape().slice(along + 1));
    return GATHER.from(x, along - x.rank(), at.reshape(at.size())).reshape(shape);
  }

  static Tensor gatherAlong(Tensor x, int axis, NDArray positions) {
    int along = Axes.one("gatherAlong", x, axis);
    Shape shape = positions.getShape();
    if (shape.dimension() != x.rank()
        || IntStream.range(0, x.rank()).anyMatch(i -> i != along && shape.get(i) != x.size(i))) {
      throw Failures.shapes(
          "gatherAlong", "positions of shape " + shape + " must match it on every other axis", x);
    }
    Batching.refuse(x);
    return GATHER_ALONG.from(
        x, along, indices("gatherAlong", x, along, requireWhole("gatherAlong", positions)));
  }

  private static NDArray requireWhole(String op, NDArray positions) {
    if (!positions.getDataType().isInteger()) {
      throw new IllegalArgumentException(
          op + " needs integer positions, not " + positions.getDataType());
    }
    return positions;
  }

  /** A checked copy, so that the derivative does not depend on what becomes of the original. */
  private static NDArray indices(String op, Tensor x, int axis, NDArray positions) {
    NDArray at =
        AS_INDICES.array(
            Workspace.managerFor(x.whole().checkedArray(Tape.active())), positions, x.size(axis));
    if (ANY_OUTSIDE.number(at, x.size(axis)) != 0) {
      throw Failures.shapes(op, "a position is outside axis " + axis, x);
    }
    return at;
  }
}
