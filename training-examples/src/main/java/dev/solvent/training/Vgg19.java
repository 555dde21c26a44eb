package dev.solvent.training;

import ai.djl.ndarray.types.Shape;
import ai.djl.nn.Activation;
import ai.djl.nn.Block;
import ai.djl.nn.Blocks;
import ai.djl.nn.SequentialBlock;
import ai.djl.nn.core.Linear;
import ai.djl.nn.norm.BatchNorm;
import ai.djl.nn.norm.Dropout;
import ai.djl.nn.pooling.Pool;

/** VGG19 with batch norm (Simonyan and Zisserman), with dense layers of 512 for small images. */
public final class Vgg19 {
  private static final int[] WIDTHS = {64, 128, 256, 512, 512};
  private static final int[] DEPTHS = {2, 2, 4, 4, 4};

  private Vgg19() {}

  /** Builds it, for images of 32 x 32 or a little less. */
  public static Block build(int classes, LayerChoice layers) {
    SequentialBlock network = new SequentialBlock();
    for (int stage = 0; stage < WIDTHS.length; stage++) {
      for (int i = 0; i < DEPTHS[stage]; i++) {
        network.addAll(
            layers.convolution(WIDTHS[stage], 3, 1, true),
            BatchNorm.builder().build(),
            Activation.reluBlock());
      }
      network.add(Pool.maxPool2dBlock(new Shape(2, 2), new Shape(2, 2), new Shape(0, 0), true));
    }
    network
        .add(Blocks.batchFlattenBlock())
        .addAll(
            layers.firstDense(512), Activation.reluBlock(), Dropout.builder().optRate(0.5f).build())
        .addAll(
            Linear.builder().setUnits(512).build(),
            Activation.reluBlock(),
            Dropout.builder().optRate(0.5f).build())
        .add(Linear.builder().setUnits(classes).build());
    return LayerChoice.withPyTorchStart(network);
  }
}
