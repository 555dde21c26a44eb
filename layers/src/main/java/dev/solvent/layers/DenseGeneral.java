package dev.solvent.layers;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDList;
import ai.djl.ndarray.types.Shape;
import dev.solvent.autodiff.Tensor;
import java.util.Arrays;
import java.util.stream.IntStream;

/** A dense layer from several axes of the input to several new last axes. */
final class DenseGeneral extends WeightAndBias {
  private final Shape units;
  private final int[] axes;

  DenseGeneral(Shape units, int[] axes, boolean hasBias) {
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
    int[] order = IntStream.concat(kept(shape), Arrays.stream(contracted(shape))).toArray();
    Tensor rows =
        Tensor.of(inputs.head()).transpose(order).reshape(-1, shape.size(contracted(shape)));
    return rows.matMul(Tensor.of(weight).transpose())
        .add(Tensor.of(bias))
        .reshape(getOutputShapes(inputs.getShapes())[0])
        .array();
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
