package dev.solvent.training;

import ai.djl.Model;
import ai.djl.ndarray.NDList;
import ai.djl.ndarray.NDManager;
import ai.djl.ndarray.types.DataType;
import ai.djl.ndarray.types.Shape;
import ai.djl.training.ParameterStore;
import dev.solvent.autodiff.internal.NativeArrays;
import dev.solvent.training.internal.NetworkFiles;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;

/** The exported network of a finished run, ready to classify picture files. */
public final class TrainedNetwork implements AutoCloseable {
  private final NetworkFiles.Description description;
  private final Model model;

  /** A class and its probability. */
  public record Guess(String label, double probability) {}

  private TrainedNetwork(NetworkFiles.Description description, Model model) {
    this.description = description;
    this.model = model;
  }

  /** Opens the folder that {@code solvent train --out} wrote. */
  public static TrainedNetwork load(Path runFolder) throws IOException {
    NetworkFiles.Description description = NetworkFiles.describe(runFolder);
    return new TrainedNetwork(description, NetworkFiles.load(runFolder, description));
  }

  /** Returns the DJL model, which has only stock blocks. */
  public Model model() {
    return model;
  }

  /** Classifies a PNG or JPEG file of any size, and returns all classes, the likeliest first. */
  public List<Guess> classify(Path picture) throws IOException {
    Shape shape = new Shape(description.input());
    double[] pixels = description.preparation().read(picture, shape);
    int plane = pixels.length / (int) shape.get(0);
    Arrays.setAll(pixels, i -> description.normalization().apply(i / plane, pixels[i]));
    try (NDManager scratch = model.getNDManager().newSubManager()) {
      NDList input =
          new NDList(
              NativeArrays.of(scratch, DataType.FLOAT32, new Shape(1).addAll(shape), pixels));
      float[] probabilities =
          model
              .getBlock()
              .forward(new ParameterStore(scratch, false), input, false)
              .head()
              .softmax(1)
              .toFloatArray();
      return IntStream.range(0, probabilities.length)
          .mapToObj(i -> new Guess(description.classes().get(i), probabilities[i]))
          .sorted(Comparator.comparingDouble(Guess::probability).reversed())
          .toList();
    }
  }

  @Override
  public void close() {
    model.close();
  }
}
