package dev.solvent.spark.examples;

import ai.djl.ndarray.NDManager;
import ai.djl.training.loss.Loss;
import dev.solvent.datasets.ImageData;
import dev.solvent.datasets.ImageDataset;
import dev.solvent.datasets.internal.pictures.Preparation;
import dev.solvent.layers.Constraints;
import dev.solvent.optimizers.Optimizers;
import dev.solvent.spark.SparkTraining;
import dev.solvent.training.LayerChoice;
import dev.solvent.training.LeNet;
import dev.solvent.training.internal.Architecture;
import dev.solvent.training.internal.Confusion;
import dev.solvent.training.internal.NetworkFiles;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Locale;
import java.util.stream.IntStream;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.SparkSession;

/**
 * Trains LeNet on Fashion-MNIST, and leaves checkpoints and a network for {@code solvent predict}.
 */
public final class FashionLeNet {
  private static final int BATCH = 64;

  private FashionLeNet() {}

  /** Takes {@code DATA_DIR RUN_DIR [EPOCHS]}. Every executor must be able to read DATA_DIR. */
  public static void main(String[] args) throws IOException {
    if (args.length < 2) {
      Examples.conclude(false, "The arguments are DATA_DIR RUN_DIR [EPOCHS]");
    }
    Path run = Path.of(args[1]);
    ImageData data = ImageDataset.FASHION_MNIST.load(Path.of(args[0]));
    try (SparkSession spark = Examples.session("LeNet");
        NDManager manager = NDManager.newBaseManager()) {
      int workers = spark.sparkContext().defaultParallelism();
      int perEpoch = data.train().size() / workers / BATCH;
      SparkTraining.Trained trained =
          SparkTraining.of(
                  () -> LeNet.build(10, new LayerChoice(true, false, 0.01)),
                  data.train().shape(),
                  Loss::softmaxCrossEntropyLoss,
                  () ->
                      Optimizers.adam()
                          .optLearningRateTracker(
                              step ->
                                  (float) (1e-3 * Math.pow(0.9, Math.floorDiv(step - 1, perEpoch))))
                          .build())
              .withWorkers(workers)
              .withBatchSize(BATCH)
              .withEpochs(args.length > 2 ? Integer.parseInt(args[2]) : 3)
              .withCheckpoints(run.resolve("checkpoints"))
              .withListener(
                  round ->
                      System.err.printf(
                          Locale.ROOT,
                          "Progress: epoch %d, step %d, loss %.4f, %.1f s%n",
                          round.epoch(),
                          round.step(),
                          round.loss(),
                          round.seconds()))
              .fit(manager, rows(spark, Path.of(args[0]).toAbsolutePath().toString()));
      NetworkFiles.write(
          run, Architecture.LENET, trained.exported(), data, Preparation.MATCHED, trained.steps());
      Examples.conclude(
          true,
          "Test accuracy %.2f%% and feasibility %.1e after %d steps of %d workers",
          100 * Confusion.of(trained.exported(), data, 250, manager, () -> {}).accuracy(),
          Constraints.feasibility(trained.network(), trained.exported()),
          trained.steps(),
          workers);
    }
  }

  /** Each row is an image's normalised pixels, and then its class. */
  private static JavaRDD<double[]> rows(SparkSession spark, String folder) {
    return spark
        .range(0, 1, 1, 1)
        .javaRDD()
        .flatMap(
            unused -> {
              ImageData data = ImageDataset.FASHION_MNIST.load(Path.of(folder));
              return IntStream.range(0, data.train().size())
                  .mapToObj(
                      image -> {
                        byte[] pixels = data.train().pixels(image);
                        double[] row = new double[pixels.length + 1];
                        Arrays.setAll(
                            row,
                            i ->
                                i < pixels.length
                                    ? data.normalization().apply(0, (pixels[i] & 0xff) / 255.0)
                                    : data.train().label(image));
                        return row;
                      })
                  .iterator();
            });
  }
}
