package dev.solvent.training.internal;

import ai.djl.nn.Block;
import dev.solvent.training.DenseNet121;
import dev.solvent.training.LayerChoice;
import dev.solvent.training.LeNet;
import dev.solvent.training.LipschitzNet;
import dev.solvent.training.Vgg19;
import java.util.Map;

/**
 * The networks, each with its batch size and decay of the rate: for the first three, the CDOpt
 * paper's.
 */
public enum Architecture {
  LENET(64, 0.9, 12),
  VGG19(256, 0.99, 1),
  DENSENET121(256, 0.99, 8),
  LIPSCHITZ(128, 0.9, 4);

  final int batch;
  final double decay;
  final int smallestSide;

  Architecture(int batch, double decay, int smallestSide) {
    this.batch = batch;
    this.decay = decay;
    this.smallestSide = smallestSide;
  }

  boolean hasBatchNorm() {
    return this == VGG19 || this == DENSENET121;
  }

  /** The options for which this network has a default of its own. */
  Map<String, String> defaults() {
    return this == LIPSCHITZ
        ? Map.of(
            "constrain", "all", "method", "pull-back", "schedule", "linear", "optimizer", "muon")
        : Map.of();
  }

  Block build(int classes, LayerChoice layers) {
    return switch (this) {
      case LENET -> LeNet.build(classes, layers);
      case VGG19 -> Vgg19.build(classes, layers);
      case DENSENET121 -> DenseNet121.build(classes, layers);
      case LIPSCHITZ -> LipschitzNet.build(classes, layers);
    };
  }
}
