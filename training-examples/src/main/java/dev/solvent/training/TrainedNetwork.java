package dev.solvent.training;

import ai.djl.Model;
import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDList;
import ai.djl.ndarray.NDManager;
import ai.djl.ndarray.types.DataType;
import ai.djl.ndarray.types.Shape;
import ai.djl.training.ParameterStore;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.NativeArrays;
import dev.solvent.layers.lipschitz.LipschitzBound;
import dev.solvent.training.internal.Architecture;
import dev.solvent.training.internal.Certification;
import dev.solvent.training.internal.Names;
import dev.solvent.training.internal.NetworkFiles;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.OptionalDouble;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** The exported network of a finished run, ready to classify picture files. */
public final class TrainedNetwork implements AutoCloseable {
  private final NetworkFiles.Description description;
  private final Model model;
  private final @Nullable LipschitzBound bound;

  /** A class and its probability. */
  public record Guess(String label, double probability) {}

  private TrainedNetwork(NetworkFiles.Description description, Model model) {
    this.description = description;
    this.model = model;
    bound =
        description.model().equalsIgnoreCase(Names.of(Architecture.LIPSCHITZ))
            ? Certification.bound(model.getBlock(), description.normalization())
            : null;
  }

  /** Opens the folder that {@code solvent train --out} wrote. */
  public static TrainedNetwork load(Path runFolder) throws IOException {
    NetworkFiles.Description description = NetworkFiles.describe(runFolder);
    return new TrainedNetwork(description, NetworkFiles.load(runFolder, description));
  }

  /** Returns the DJL model, which has no constrained blocks. */
  public Model model() {
    return model;
  }

  /** Classifies a PNG or JPEG file of any size, and returns all classes, the likeliest first. */
  public List<Guess> classify(Path picture) throws IOException {
    try (NDManager scratch = model.getNDManager().newSubManager()) {
      double sharpness = bound == null ? 1 : Certification.sharpness(description.normalization());
      float[] probabilities =
          Tensor.of(scores(picture, scratch)).mul(sharpness).array().softmax(1).toFloatArray();
      return IntStream.range(0, probabilities.length)
          .mapToObj(i -> new Guess(description.classes().get(i), probabilities[i]))
          .sorted(Comparator.comparingDouble(Guess::probability).reversed())
          .toList();
    }
  }

  /**
   * Returns a radius within which no change to the picture, once it has the network's size, changes
   * its likeliest class. It is Euclidean, with pixels from 0 to 1, and only {@code --model
   * lipschitz} has one.
   */
  public OptionalDouble radius(Path picture) throws IOException {
    if (bound == null) {
      return OptionalDouble.empty();
    }
    try (NDManager scratch = model.getNDManager().newSubManager()) {
      return OptionalDouble.of(bound.radii(scores(picture, scratch))[0]);
    }
  }

  private NDArray scores(Path picture, NDManager manager) throws IOException {
    Shape shape = new Shape(description.input());
    double[] pixels = description.preparation().read(picture, shape);
    int plane = pixels.length / (int) shape.get(0);
    Arrays.setAll(pixels, i -> description.normalization().apply(i / plane, pixels[i]));
    NDList input =
        new NDList(NativeArrays.of(manager, DataType.FLOAT32, new Shape(1).addAll(shape), pixels));
    return model.getBlock().forward(new ParameterStore(manager, false), input, false).head();
  }

  @Override
  public void close() {
    model.close();
  }
}
