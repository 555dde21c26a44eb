package dev.solvent.layers.internal.plain;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDList;
import ai.djl.ndarray.types.Shape;
import ai.djl.nn.AbstractBlock;
import ai.djl.nn.Block;
import ai.djl.nn.convolutional.Conv2d;
import ai.djl.training.ParameterStore;
import ai.djl.util.PairList;
import dev.solvent.autodiff.internal.Kernel;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Pads an image with its own far sides, for a convolution with the given stride that follows. */
public final class CircularPadding extends AbstractBlock {
  private static final Kernel PAD =
      Kernel.of("x: Tensor, sides: List[int]", "torch.pad(x, sides, \"circular\")");

  private final Shape padding;
  private final Shape stride;

  CircularPadding(Shape padding, Shape stride) {
    this.padding = padding;
    this.stride = stride;
  }

  /** Returns whether a block is a convolution that this padding makes circular, and no more. */
  public boolean suits(Block next) {
    return next instanceof Conv2d convolution
        && convolution.getStride().equals(stride)
        && convolution.getPadding().equals(new Shape(0, 0))
        && repeatsNoOutput(padding, convolution.getKernelShape(), convolution.getDilation());
  }

  /** Returns whether the output is no larger than one turn round the image. */
  private static boolean repeatsNoOutput(Shape padding, Shape kernel, Shape dilation) {
    return IntStream.range(0, 2)
        .allMatch(axis -> 2 * padding.get(axis) <= dilation.get(axis) * (kernel.get(axis) - 1));
  }

  static NDArray pad(NDArray image, Shape padding, Shape stride) {
    if (image.size(2) % stride.get(0) != 0 || image.size(3) % stride.get(1) != 0) {
      throw new IllegalArgumentException(
          "With circular padding, the stride "
              + stride
              + " must divide the sides of the input, which has shape "
              + image.getShape());
    }
    long[] sides = {padding.get(1), padding.get(1), padding.get(0), padding.get(0)};
    return PAD.array(image.getManager(), image, sides);
  }

  @Override
  protected NDList forwardInternal(
      ParameterStore store,
      NDList inputs,
      boolean training,
      @Nullable PairList<String, Object> params) {
    return new NDList(pad(inputs.singletonOrThrow(), padding, stride));
  }

  @Override
  public Shape[] getOutputShapes(Shape[] inputs) {
    Shape image = inputs[0];
    return new Shape[] {
      image.slice(0, 2).add(image.get(2) + 2 * padding.get(0), image.get(3) + 2 * padding.get(1))
    };
  }
}
