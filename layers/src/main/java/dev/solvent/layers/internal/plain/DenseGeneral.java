package dev.solvent.layers.internal.plain;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDList;
import ai.djl.ndarray.types.Shape;
import dev.solvent.autodiff.internal.Kernel;
import java.util.Arrays;
import java.util.stream.IntStream;

/** A dense layer from several axes of the input to several new last axes. */
public final class DenseGeneral extends WeightAndBias {
  private static final Kernel CONTRACT =
      Kernel.of(
          "x: Tensor, w: Tensor, b: Tensor, order: List[int], shape: List[int]",
          """
          rows = torch.reshape(torch.permute(x, order), [-1, torch.size(w, 1)])
          torch.reshape(torch.add(torch.matmul(rows, torch.t(w)), b), shape)
          """);

  private final Shape units;
  private final int[] axes;

  /** Makes a layer that contracts the given axes. */
  public DenseGeneral(Shape units, int[] axes, boolean hasBias) {
    super(hasBias);
    this.units = units;
    this.axes = axes;
  }

  @Override
  Shape weightShape(Shape[] inputs) {
    return new Shape(units.size(), inputs[0].size(contracted(inputs[0])));
  }

  @Override
  NDArray apply(NDList inputs, NDArray weight, NDArray bias) {
    Shape shape = inputs.singletonOrThrow().getShape();
    long[] order =
        IntStream.concat(kept(shape), Arrays.stream(contracted(shape))).asLongStream().toArray();
    return CONTRACT.array(
        inputs.head().getManager(),
        inputs.head(),
        weight,
        bias,
        order,
        getOutputShapes(inputs.getShapes())[0].getShape());
  }

  @Override
  public Shape[] getOutputShapes(Shape[] inputs) {
    return new Shape[] {
      new Shape(kept(inputs[0]).mapToLong(inputs[0]::get).toArray()).addAll(units)
    };
  }

  private int[] contracted(Shape input) {
    int rank = input.dimension();
    int[] sorted =
        Arrays.stream(axes)
            .map(axis -> axis < 0 ? axis + rank : axis)
            .filter(axis -> axis >= 0 && axis < rank)
            .distinct()
            .sorted()
            .toArray();
    if (sorted.length != axes.length || axes.length == 0) {
      throw new IllegalArgumentException(
          Arrays.toString(axes) + " are not distinct axes of an input of shape " + input);
    }
    return sorted;
  }

  private IntStream kept(Shape input) {
    int[] contracted = contracted(input);
    return IntStream.range(0, input.dimension())
        .filter(axis -> Arrays.binarySearch(contracted, axis) < 0);
  }
}
