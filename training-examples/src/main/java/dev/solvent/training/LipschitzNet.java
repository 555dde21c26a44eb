package dev.solvent.training;

import ai.djl.nn.Block;
import ai.djl.nn.Blocks;
import ai.djl.nn.SequentialBlock;
import dev.solvent.layers.lipschitz.GroupSort;

/** A small network whose every layer is 1-Lipschitz, so that its predictions can be certified. */
public final class LipschitzNet {
  private LipschitzNet() {}

  /**
   * Builds it, for images of at least 4 x 4. Its constant is 1 only with all layers constrained;
   * with {@link LayerChoice#NONE} it has the layout of its export.
   */
  public static Block build(int classes, LayerChoice layers) {
    return LayerChoice.withPyTorchStart(
        new SequentialBlock()
            .addAll(layers.orthogonal(32, 2, 2), GroupSort.maxMin())
            .addAll(layers.orthogonal(32, 3, 1), GroupSort.maxMin())
            .addAll(layers.orthogonal(64, 2, 2), GroupSort.maxMin())
            .addAll(layers.orthogonal(64, 3, 1), GroupSort.maxMin())
            .addAll(Blocks.batchFlattenBlock(), layers.firstDense(128), GroupSort.maxMin())
            .add(layers.firstDense(classes)));
  }
}
