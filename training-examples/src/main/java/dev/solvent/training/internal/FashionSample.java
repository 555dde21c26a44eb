package dev.solvent.training.internal;

import static java.util.Objects.requireNonNull;

import dev.solvent.datasets.IdxReader;
import dev.solvent.datasets.ImageData;
import dev.solvent.datasets.ImageDataset;
import dev.solvent.datasets.LabeledImages;
import dev.solvent.training.LeNet;
import java.io.IOException;
import java.net.URL;

/** The built-in excerpt of Fashion-MNIST: 5,000 training and 1,000 test images. */
public final class FashionSample {
  static final String ID = "fashion-sample";

  private FashionSample() {}

  /** Reads it from the class path. */
  public static ImageData load() throws IOException {
    return ImageData.of(part("train"), part("t10k"));
  }

  private static LabeledImages part(String name) throws IOException {
    return IdxReader.read(
        resource(name + "-images-idx3-ubyte.gz"),
        resource(name + "-labels-idx1-ubyte.gz"),
        ImageDataset.FASHION_CLASSES);
  }

  private static URL resource(String name) {
    return requireNonNull(LeNet.class.getResource(ID + "/" + name), name);
  }
}
