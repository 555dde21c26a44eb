package dev.solvent.datasets;

import java.io.IOException;
import java.util.OptionalLong;

/** The training and test images of a dataset, with the normalisation of the training images. */
public record ImageData(LabeledImages train, LabeledImages test, Normalization normalization) {
  /**
   * Pairs two sets of images, and measures the normalisation.
   *
   * @throws IOException if their images differ in shape
   */
  public static ImageData of(LabeledImages train, LabeledImages test) throws IOException {
    requireOneShape(train, test);
    return new ImageData(train, test, Normalization.of(train.pixels, (int) train.shape().get(0)));
  }

  static void requireOneShape(LabeledImages train, LabeledImages test) throws IOException {
    if (!train.shape().equals(test.shape())) {
      throw new IOException(
          "The training images have shape "
              + train.shape()
              + ", but the test images "
              + test.shape());
    }
  }

  /** Returns the training images as a DJL dataset, in a new seeded order for each epoch. */
  public ImageBatches trainingBatches(int batchSize, long seed) {
    return new ImageBatches(train, normalization, batchSize, OptionalLong.of(seed), false);
  }

  /** Returns the test images as a DJL dataset, in order. */
  public ImageBatches testBatches(int batchSize) {
    return new ImageBatches(test, normalization, batchSize, OptionalLong.empty(), false);
  }
}
