package dev.solvent.training;

import ai.djl.ndarray.types.Shape;
import ai.djl.nn.Activation;
import ai.djl.nn.Block;
import ai.djl.nn.Blocks;
import ai.djl.nn.SequentialBlock;
import ai.djl.nn.core.Linear;
import ai.djl.nn.pooling.Pool;

/** The LeNet of the CDOpt paper: three convolutions and three dense layers. */
public final class LeNet {
  private static final Shape HALVE = new Shape(2, 2);

  private LeNet() {}

  /** Builds it, for images of at least 12 x 12. */
  public static Block build(int classes, LayerChoice layers) {
    // ReLU and max-pooling commute, and in this order ReLU has a quarter of the work.
    return LayerChoice.withPyTorchStart(
        new SequentialBlock()
            .addAll(
                layers.convolution(32, 3, 1, true),
                Pool.maxPool2dBlock(HALVE),
                Activation.reluBlock())
            .addAll(
                layers.convolution(64, 3, 1, true),
                Pool.maxPool2dBlock(HALVE),
                Activation.reluBlock())
            .addAll(
                layers.convolution(64, 3, 0, true),
                Activation.reluBlock(),
                Blocks.batchFlattenBlock())
            .addAll(layers.firstDense(256), Activation.reluBlock())
            .addAll(Linear.builder().setUnits(128).build(), Activation.reluBlock())
            .add(Linear.builder().setUnits(classes).build()));
  }
}
