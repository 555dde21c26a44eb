package dev.solvent.layers.internal.plain;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDList;
import ai.djl.ndarray.types.Shape;
import dev.solvent.autodiff.internal.CpuConvolutions;
import dev.solvent.autodiff.internal.Kernel;
import java.util.Arrays;

/**
 * Transposed convolution in any number of dimensions; DJL's throws on PyTorch. The weight is
 * (filters, channels / groups, kernel), as in DJL, where PyTorch has the first two swapped.
 */
public final class TransposedConvolution extends WeightAndBias {
  private static final Kernel CONVOLVE =
      Kernel.of(
          "x: Tensor, w: Tensor, b: Tensor, stride: List[int], padding: List[int], dilation: List[int], extra: List[int], groups: int",
          """
      swapped = torch.flatten(torch.transpose(torch.unflatten(w, 0, [groups, -1]), 1, 2), 0, 1)
      torch.convolution(x, torch.contiguous(swapped), b, stride, padding, dilation, True, extra, groups)
      """);

  /** The sizes of a convolution. */
  public record Geometry(
      int filters,
      int groups,
      Shape kernel,
      Shape stride,
      Shape padding,
      Shape dilation,
      Shape outPadding) {}

  private final Geometry geometry;

  /** Makes a layer of the given sizes. */
  public TransposedConvolution(Geometry geometry, boolean hasBias) {
    super(hasBias);
    this.geometry = geometry;
  }

  @Override
  Shape weightShape(Shape[] inputs) {
    CpuConvolutions.ensureSound();
    Shape input = inputs[0];
    if (input.dimension() != geometry.kernel().dimension() + 2
        || input.get(1) % geometry.groups() != 0) {
      throw new IllegalArgumentException(
          "A transposed convolution with kernel "
              + geometry.kernel()
              + " and "
              + geometry.groups()
              + " groups cannot take an input of shape "
              + input);
    }
    return new Shape(geometry.filters(), input.get(1) / geometry.groups())
        .addAll(geometry.kernel());
  }

  @Override
  NDArray apply(NDList inputs, NDArray weight, NDArray bias) {
    return CONVOLVE.array(
        inputs.head().getManager(),
        inputs.singletonOrThrow(),
        weight,
        bias,
        geometry.stride().getShape(),
        geometry.padding().getShape(),
        geometry.dilation().getShape(),
        geometry.outPadding().getShape(),
        geometry.groups());
  }

  @Override
  public Shape[] getOutputShapes(Shape[] inputs) {
    long[] sizes = new long[geometry.kernel().dimension()];
    Arrays.setAll(
        sizes,
        i ->
            (inputs[0].get(i + 2) - 1) * geometry.stride().get(i)
                - 2 * geometry.padding().get(i)
                + geometry.dilation().get(i) * (geometry.kernel().get(i) - 1)
                + geometry.outPadding().get(i)
                + 1);
    return new Shape[] {new Shape(inputs[0].get(0), geometry.filters()).add(sizes)};
  }
}
