package dev.solvent.training.internal;

import ai.djl.nn.Block;
import dev.solvent.training.DenseNet121;
import dev.solvent.training.LayerChoice;
import dev.solvent.training.LeNet;
import dev.solvent.training.Vgg19;

/** The networks, each with the batch size and the decay of the rate that the CDOpt paper uses. */
public enum Architecture {
  LENET(64, 0.9, 12),
  VGG19(256, 0.99, 1),
  DENSENET121(256, 0.99, 8);

  final int batch;
  final double decay;
  final int smallestSide;

  Architecture(int batch, double decay, int smallestSide) {
    this.batch = batch;
    this.decay = decay;
    this.smallestSide = smallestSide;
  }

  Block build(int classes, LayerChoice layers) {
    return switch (this) {
      case LENET -> LeNet.build(classes, layers);
      case VGG19 -> Vgg19.build(classes, layers);
      case DENSENET121 -> DenseNet121.build(classes, layers);
    };
  }
}
