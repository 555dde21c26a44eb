package dev.solvent.training;

import dev.solvent.datasets.ImageDataset;
import dev.solvent.training.internal.Architecture;

/** Trains DenseNet121 on CIFAR-100 for 300 epochs, with the CDOpt paper's settings. */
public final class DenseNet121OnCifar100 {
  private DenseNet121OnCifar100() {}

  /** Takes {@code [DATA_DIR [OPTIMIZER [RUN_DIR]]]}. A run that is in RUN_DIR is resumed. */
  public static void main(String[] args) {
    Experiment.run(Architecture.DENSENET121, ImageDataset.CIFAR100, 300, args);
  }
}
