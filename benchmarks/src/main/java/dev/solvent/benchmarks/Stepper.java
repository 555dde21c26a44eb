package dev.solvent.benchmarks;

import static java.nio.charset.StandardCharsets.UTF_8;

import ai.djl.Model;
import ai.djl.ndarray.types.Shape;
import ai.djl.nn.Block;
import ai.djl.training.DefaultTrainingConfig;
import ai.djl.training.EasyTrain;
import ai.djl.training.Trainer;
import ai.djl.training.dataset.Batch;
import ai.djl.training.loss.Loss;
import dev.solvent.autodiff.internal.Offline;
import dev.solvent.datasets.ImageBatches;
import dev.solvent.layers.Constraints;
import dev.solvent.optimizers.Optimizers;
import dev.solvent.training.LayerChoice;
import dev.solvent.training.LeNet;
import dev.solvent.training.internal.FashionSample;
import java.io.BufferedReader;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** A user's program, in a JVM of its own, that trains a LeNet for a moment whenever it is asked. */
final class Stepper implements AutoCloseable {
  private final Process process;
  private final BufferedReader answers;

  /** Starts the program, and waits until it is warm. */
  Stepper(ProcessBuilder command) throws IOException {
    process = command.redirectError(ProcessBuilder.Redirect.INHERIT).start();
    answers = process.inputReader(UTF_8);
    answer();
  }

  static ProcessBuilder command(String... javaOptions) {
    List<String> command = new ArrayList<>();
    command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
    command.addAll(List.of(javaOptions));
    command.add("-Dorg.slf4j.simpleLogger.defaultLogLevel=error");
    command.addAll(List.of("-cp", System.getProperty("java.class.path"), Stepper.class.getName()));
    return new ProcessBuilder(command);
  }

  /** Returns the seconds that a step takes now. */
  double time() throws IOException {
    process.getOutputStream().write('\n');
    process.getOutputStream().flush();
    return answer();
  }

  @Override
  public void close() {
    process.destroy();
  }

  private double answer() throws IOException {
    String line = answers.readLine();
    if (line == null) {
      throw new IOException("The program that trains has ended");
    }
    return Double.parseDouble(line);
  }

  /** Prints the time of a step once it is warm, and again for each byte of input. */
  public static void main(String[] args) throws IOException {
    Offline.enable();
    ImageBatches batches = FashionSample.load().trainingBatches(64, 1);
    Block network = LeNet.build(10, new LayerChoice(true, false, 0.01));
    try (Model model = Model.newInstance("lenet")) {
      model.setBlock(network);
      Trainer trainer =
          model.newTrainer(
              new DefaultTrainingConfig(
                      Constraints.penalize(Loss.softmaxCrossEntropyLoss(), network))
                  .optOptimizer(Optimizers.adam().optLearningRate(1e-5).build()));
      trainer.initialize(new Shape(1, 1, 28, 28));
      Runnable step =
          () -> {
            try (Batch batch = batches.batch(trainer.getManager(), 0, 0)) {
              EasyTrain.trainBatch(trainer, batch);
              trainer.step();
            }
          };
      System.out.println(meanOver(4, step));
      while (System.in.read() >= 0) {
        // The load has just changed, and Solvent takes up to two looks to see that.
        meanOver(0.7, step);
        System.out.println(meanOver(1.3, step));
      }
    }
  }

  private static double meanOver(double seconds, Runnable step) {
    long began = System.nanoTime();
    int steps = 0;
    for (; System.nanoTime() - began < seconds * 1e9; steps++) {
      step.run();
    }
    return (System.nanoTime() - began) / 1e9 / steps;
  }
}
