package dev.solvent.layers.lipschitz;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDList;
import ai.djl.ndarray.types.Shape;
import ai.djl.nn.AbstractBlock;
import ai.djl.training.ParameterStore;
import ai.djl.util.PairList;
import dev.solvent.autodiff.internal.Kernel;
import org.jspecify.annotations.Nullable;

/**
 * An activation that sorts the channels, on axis 1, in small groups. It only reorders numbers, so
 * it keeps the length of its input and of the gradient, where ReLU loses half of each.
 *
 * <p>The channels are cut into as many equal parts as a group has members, and a group has one
 * channel from each part. The largest goes to the first part.
 *
 * <p>Source: Anil, Lucas and Grosse (2019), arXiv:1811.05381.
 */
public final class GroupSort extends AbstractBlock {
  private static final Kernel SORT =
      Kernel.of(
          "x: Tensor, size: int",
          "torch.flatten((torch.sort(torch.unflatten(x, 1, [size, -1]), 1, True))[0], 1, 2)");

  // Autograd takes far fewer passes through this than through maximum and minimum.
  private static final Kernel MAX_MIN =
      Kernel.of(
          "x: Tensor, size: int",
          """
          a, b, = torch.chunk(x, size, 1)
          excess = torch.relu_(torch.sub(a, b))
          torch.cat([torch.add(b, excess), torch.sub(a, excess)], 1)
          """);

  private final int size;

  private GroupSort(int size) {
    this.size = size;
  }

  /** Returns MaxMin, which sorts pairs. */
  public static GroupSort maxMin() {
    return new GroupSort(2);
  }

  /** Returns the activation that sorts groups of the given size, which must divide the channels. */
  public static GroupSort of(int size) {
    if (size < 2) {
      throw new IllegalArgumentException("A group must have at least 2 channels, not " + size);
    }
    return new GroupSort(size);
  }

  @Override
  protected NDList forwardInternal(
      ParameterStore store,
      NDList inputs,
      boolean training,
      @Nullable PairList<String, Object> params) {
    NDArray input = inputs.singletonOrThrow();
    getOutputShapes(inputs.getShapes());
    return new NDList((size == 2 ? MAX_MIN : SORT).array(input.getManager(), input, size));
  }

  @Override
  public Shape[] getOutputShapes(Shape[] inputs) {
    if (inputs[0].dimension() < 2 || inputs[0].get(1) % size != 0) {
      throw new IllegalArgumentException(
          "GroupSort needs a multiple of "
              + size
              + " channels on axis 1, but the input has shape "
              + inputs[0]);
    }
    return inputs;
  }
}
