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
 * Pooling that takes the Euclidean norm of each window. It keeps the length of its input and of the
 * gradient, where average and maximum pooling shrink them. Windows do not overlap, and rows or
 * columns that fill none are left out.
 */
public final class NormPool2d extends AbstractBlock {
  private static final Kernel POOL =
      Kernel.of(
          "x: Tensor, window: List[int]",
          "torch.linalg_vector_norm(torch.unfold(torch.unfold(x, 2, window[0], window[0]), 3, window[1], window[1]), 2, [4, 5])");

  private final Shape window;

  private NormPool2d(Shape window) {
    this.window = window;
  }

  /** Returns the pooling with windows of the given height and width. */
  public static NormPool2d of(Shape window) {
    if (window.dimension() != 2 || Math.min(window.get(0), window.get(1)) < 1) {
      throw new IllegalArgumentException("A window needs 2 sizes of at least 1, not " + window);
    }
    return new NormPool2d(window);
  }

  @Override
  protected NDList forwardInternal(
      ParameterStore store,
      NDList inputs,
      boolean training,
      @Nullable PairList<String, Object> params) {
    NDArray input = inputs.singletonOrThrow();
    getOutputShapes(inputs.getShapes());
    return new NDList(POOL.array(input.getManager(), input, window.getShape()));
  }

  @Override
  public Shape[] getOutputShapes(Shape[] inputs) {
    Shape image = inputs[0];
    if (image.dimension() != 4 || image.get(2) < window.get(0) || image.get(3) < window.get(1)) {
      throw new IllegalArgumentException(
          "NormPool2d with a window of " + window + " cannot take an input of shape " + image);
    }
    return new Shape[] {
      image.slice(0, 2).add(image.get(2) / window.get(0), image.get(3) / window.get(1))
    };
  }
}
