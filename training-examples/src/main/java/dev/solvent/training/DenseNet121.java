package dev.solvent.training;

import ai.djl.ndarray.NDList;
import ai.djl.ndarray.types.Shape;
import ai.djl.nn.Activation;
import ai.djl.nn.Block;
import ai.djl.nn.Blocks;
import ai.djl.nn.ParallelBlock;
import ai.djl.nn.SequentialBlock;
import ai.djl.nn.norm.BatchNorm;
import ai.djl.nn.pooling.Pool;
import java.util.List;

/** DenseNet121 (Huang, Liu, van der Maaten and Weinberger), with a 3 x 3 stem for small images. */
public final class DenseNet121 {
  private static final int GROWTH = 32;
  private static final int[] DEPTHS = {6, 12, 24, 16};

  private DenseNet121() {}

  /** Builds it. Its first dense layer is its only one, the classifier. */
  public static Block build(int classes, LayerChoice layers) {
    int channels = 2 * GROWTH;
    SequentialBlock network = new SequentialBlock().add(layers.convolution(channels, 3, 1, false));
    for (int stage = 0; stage < DEPTHS.length; stage++) {
      if (stage > 0) {
        channels /= 2;
        network.addAll(
            normalized(layers.convolution(channels, 1, 0, false)),
            Pool.avgPool2dBlock(new Shape(2, 2)));
      }
      for (int i = 0; i < DEPTHS[stage]; i++) {
        Block grow =
            normalized(layers.convolution(4 * GROWTH, 1, 0, false))
                .add(normalized(layers.convolution(GROWTH, 3, 1, false)));
        network.add(
            new ParallelBlock(DenseNet121::joinChannels, List.of(Blocks.identityBlock(), grow)));
        channels += GROWTH;
      }
    }
    return LayerChoice.withPyTorchStart(
        network.addAll(normalized(Pool.globalAvgPool2dBlock()), layers.firstDense(classes)));
  }

  private static SequentialBlock normalized(Block next) {
    return new SequentialBlock().addAll(BatchNorm.builder().build(), Activation.reluBlock(), next);
  }

  private static NDList joinChannels(List<NDList> branches) {
    return new NDList(branches.get(0).head().concat(branches.get(1).head(), 1));
  }
}
