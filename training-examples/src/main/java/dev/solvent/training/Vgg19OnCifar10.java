package dev.solvent.training;

import dev.solvent.datasets.ImageDataset;
import dev.solvent.training.internal.Architecture;

/** Trains VGG19 on CIFAR-10 for 300 epochs, with the CDOpt paper's settings. */
public final class Vgg19OnCifar10 {
  private Vgg19OnCifar10() {}

  /** Takes {@code [DATA_DIR [OPTIMIZER [RUN_DIR]]]}. A run that is in RUN_DIR is resumed. */
  public static void main(String[] args) {
    Experiment.run(Architecture.VGG19, ImageDataset.CIFAR10, 300, args);
  }
}
