package dev.solvent.autodiff;

import static java.util.Objects.requireNonNull;

import ai.djl.ndarray.NDList;
import ai.djl.ndarray.types.DataType;
import ai.djl.ndarray.types.Shape;
import dev.solvent.autodiff.internal.Kernel;
import dev.solvent.autodiff.internal.NativeArrays;
import dev.solvent.autodiff.internal.Shortcuts;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/** Ops that rearrange or join whole tensors. */
final class Layout {
  static final Primitive MATRIX_TRANSPOSE =
      Primitive.unary(
          "transpose",
          "torch.transpose(x, -1, -2)",
          Shortcuts.matrixTranspose(),
          (g, x, y) -> g.matrixTranspose());

  private static final Kernel RESHAPE =
      Kernel.of("x: Tensor, shape: List[int]", "torch.reshape(x, shape)", Shortcuts.reshape());
  private static final Kernel BROADCAST =
      Kernel.of("x: Tensor, shape: List[int]", "torch.expand(x, shape)");
  private static final Kernel PERMUTE =
      Kernel.of("x: Tensor, axes: List[int]", "torch.permute(x, axes)");
  private static final Kernel FLIP = Kernel.of("x: Tensor, axes: List[int]", "torch.flip(x, axes)");
  private static final Kernel CONCAT =
      Kernel.of("parts: List[Tensor], axis: int", "torch.cat(parts, axis)");
  private static final Kernel STACK =
      Kernel.of("parts: List[Tensor], axis: int", "torch.stack(parts, axis)");
  private static final Kernel UNSTACK = Kernel.of("x: Tensor, axis: int", "torch.unbind(x, axis)");
  private static final Kernel CONVERT = Kernel.of("x: Tensor, dtype: int", "torch.to(x, dtype)");

  private Layout() {}

  static Tensor reshape(Tensor input, long[] shape) {
    if (Arrays.equals(input.shape().getShape(), shape)) {
      return input;
    }
    return Primitive.unary(
            "reshape", Primitive.calling(RESHAPE, shape), (g, x, y) -> g.reshape(x.shape()))
        .batchedAs(all -> all.reshape(Batching.shaped(all, new Shape(shape))))
        .apply(input);
  }

  static Tensor expandDims(Tensor x, int axis) {
    int at = Axes.one("expandDims", x, axis, x.rank() + 1);
    return x.reshape(x.shape().slice(0, at).add(1).addAll(x.shape().slice(at)));
  }

  static Tensor squeeze(Tensor x, int axis) {
    int at = Axes.one("squeeze", x, axis);
    if (x.size(at) != 1) {
      throw Failures.shapes("squeeze", "axis " + axis + " does not have size 1", x);
    }
    return x.reshape(x.shape().slice(0, at).addAll(x.shape().slice(at + 1)));
  }

  static Tensor broadcast(Tensor input, Shape shape) {
    if (input.shape().equals(shape)) {
      return input;
    }
    if (input.isMember() && input.rank() < shape.dimension()) {
      return broadcast(input.expandDims(0), shape);
    }
    return Primitive.unary(
            "broadcast",
            Primitive.calling(BROADCAST, shape.getShape()),
            (g, x, y) -> Reductions.sumTo(g, x.shape()))
        .batchedAs(all -> all.broadcast(Batching.shaped(all, shape)))
        .apply(input);
  }

  static Tensor transpose(Tensor x, int[] axes) {
    if (axes.length == 0) {
      int last = x.rank() - 1;
      return last < 1
          ? x
          : last == 1
              ? x.matrixTranspose()
              : transpose(x, IntStream.rangeClosed(0, last).map(i -> last - i).toArray());
    }
    if (axes.length != x.rank()) {
      throw Failures.shapes(
          "transpose", Arrays.toString(axes) + " is not an order of all its axes", x);
    }
    long[] order = Axes.orAll("transpose", x, axes);
    int[] inverse = new int[order.length];
    for (int i = 0; i < order.length; i++) {
      inverse[(int) order[i]] = i;
    }
    return Primitive.linear(
            "transpose", Primitive.calling(PERMUTE, order), g -> g.transpose(inverse))
        .batchedAs(
            all ->
                all.transpose(
                    IntStream.concat(IntStream.of(0), Arrays.stream(Batching.shifted(order)))
                        .toArray()))
        .apply(x);
  }

  static Tensor flip(Tensor x, int[] axes) {
    int[] fixed = axes.clone();
    long[] over = Axes.orAll("flip", x, axes);
    return Primitive.linear("flip", Primitive.calling(FLIP, over), g -> g.flip(fixed))
        .batchedAs(all -> over.length == 0 ? all : all.flip(Batching.shifted(over)))
        .apply(x);
  }

  static Tensor concat(int axis, List<Tensor> parts) {
    int along = Axes.one("concat", first("concat", parts), axis);
    long[] starts = new long[parts.size() + 1];
    for (int i = 0; i < parts.size(); i++) {
      if (parts.get(i).rank() != parts.get(0).rank()) {
        throw Failures.shapes(
            "concat", "the parts need the same number of axes", parts.get(0), parts.get(i));
      }
      starts[i + 1] = starts[i] + parts.get(i).size(along);
    }
    return Primitive.manyInputs(
            "concat",
            joining(CONCAT, along),
            (g, inputs, y, i) -> g.slice(along, starts[i], starts[i + 1]))
        .batchedBy((op, inputs) -> new Tensor[] {concat(along + 1, Batching.wholes(parts))})
        .apply(parts.toArray(Tensor[]::new));
  }

  static Tensor stack(int axis, List<Tensor> parts) {
    Tensor first = first("stack", parts);
    int along = Axes.one("stack", first, axis, first.rank() + 1);
    return new Primitive(
            "stack",
            joining(STACK, along),
            (node, g, wanted) -> unstack(requireNonNull(g[0]), along).toArray(Tensor[]::new),
            (op, inputs) -> new Tensor[] {stack(along + 1, Batching.wholes(parts))})
        .apply(parts.toArray(Tensor[]::new));
  }

  static List<Tensor> unstack(Tensor x, int axis) {
    int along = Axes.one("unstack", x, axis) - x.rank();
    Primitive.Rule restack =
        (node, g, wanted) -> {
          Tensor zero = node.output(0).zerosLike();
          List<Tensor> parts = Arrays.stream(g).map(part -> part == null ? zero : part).toList();
          return new Tensor[] {stack(along, parts)};
        };
    return List.of(
        Tape.bind(new Primitive("unstack", Primitive.calling(UNSTACK, along), restack), x));
  }

  static Tensor toType(Tensor input, DataType type) {
    if (input.dataType() == type) {
      return input;
    }
    return Primitive.unary(
            "toType",
            Primitive.calling(CONVERT, NativeArrays.torchType(type)),
            (g, x, y) -> g.toType(x.dataType()))
        .apply(input);
  }

  private static Primitive.Forward joining(Kernel kernel, int axis) {
    return (manager, inputs) -> kernel.arrays(manager, new NDList(inputs), axis);
  }

  private static Tensor first(String op, List<Tensor> parts) {
    if (parts.isEmpty()) {
      throw new IllegalArgumentException(op + " needs at least one tensor");
    }
    return parts.get(0);
  }
}
