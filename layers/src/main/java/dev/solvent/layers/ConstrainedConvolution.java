package dev.solvent.layers;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.types.Shape;
import ai.djl.nn.Block;
import dev.solvent.autodiff.Tensor;
import dev.solvent.layers.internal.weights.WeightGeometry;
import java.util.stream.IntStream;

/**
 * A convolution with its filters constrained. For a wide W, the shortcut mixes the output's
 * channels.
 */
class ConstrainedConvolution extends ShortcutLayer {
  ConstrainedConvolution(Block plain, Constraint constraint) {
    super(plain, constraint);
  }

  /** With groups, filters that would be mixed see different channels. */
  @Override
  boolean isWorthwhile(WeightGeometry geometry, Shape input) {
    Shape filters = geometry.weightShape;
    return geometry.isStiefel
        && geometry.isWide()
        && input.dimension() == filters.dimension()
        && input.get(1) == filters.get(1)
        && getOutputShapes(new Shape[] {input})[0].size() < filters.size();
  }

  @Override
  Tensor shortcut(WeightGeometry geometry, NDArray input, Tensor c, Parts parts) {
    Tensor raw = parts.linear(input);
    int last = raw.rank() - 1;
    int[] channelsLast =
        IntStream.rangeClosed(0, last).map(axis -> axis == 0 ? 0 : axis % last + 1).toArray();
    int[] channelsSecond =
        IntStream.rangeClosed(0, last)
            .map(axis -> axis == 0 ? 0 : axis == 1 ? last : axis - 1)
            .toArray();
    Tensor pixels = raw.transpose(channelsLast);
    return parts
        .scaledAndShifted(corrected(pixels.reshape(-1, raw.size(1)), c))
        .reshape(pixels.shape())
        .transpose(channelsSecond);
  }
}
