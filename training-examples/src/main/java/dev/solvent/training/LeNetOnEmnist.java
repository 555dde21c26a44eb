package dev.solvent.training;

import dev.solvent.datasets.ImageDataset;
import dev.solvent.training.internal.Architecture;

/** Trains LeNet on EMNIST bymerge for 30 epochs, with the CDOpt paper's settings. */
public final class LeNetOnEmnist {
  private LeNetOnEmnist() {}

  /** Takes {@code [DATA_DIR [OPTIMIZER [RUN_DIR]]]}. A run that is in RUN_DIR is resumed. */
  public static void main(String[] args) {
    Experiment.run(Architecture.LENET, ImageDataset.EMNIST_BYMERGE, 30, args);
  }
}
