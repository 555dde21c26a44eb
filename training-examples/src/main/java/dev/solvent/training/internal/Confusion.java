package dev.solvent.training.internal;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDManager;
import ai.djl.nn.Block;
import ai.djl.training.ParameterStore;
import ai.djl.training.dataset.Batch;
import dev.solvent.autodiff.internal.TorchAutograd;
import dev.solvent.datasets.ImageData;
import java.util.Arrays;
import java.util.List;
import java.util.function.BiConsumer;
import java.util.stream.IntStream;

/** How often a network takes each class of the test images for each other. */
public final class Confusion {
  final List<String> classes;
  final int[][] counts;

  private Confusion(List<String> classes) {
    this.classes = classes;
    counts = new int[classes.size()][classes.size()];
  }

  /** Runs the network over the test images, and calls back after each batch. */
  public static Confusion of(
      Block network, ImageData data, int batchSize, NDManager manager, Runnable afterBatch) {
    Confusion confusion = new Confusion(data.test().classNames());
    score(
        network,
        data,
        batchSize,
        manager,
        (scores, truths) -> {
          long[] answers = scores.argMax(1).toLongArray();
          for (int i = 0; i < answers.length; i++) {
            confusion.counts[(int) truths[i]][(int) answers[i]]++;
          }
          afterBatch.run();
        });
    return confusion;
  }

  /** Hands over the scores and the true classes of each batch of test images. */
  static void score(
      Block network,
      ImageData data,
      int batchSize,
      NDManager manager,
      BiConsumer<NDArray, long[]> take) {
    ParameterStore store = new ParameterStore(manager, false);
    for (Batch batch : data.testBatches(batchSize).getData(manager)) {
      try (batch;
          TorchAutograd paused = TorchAutograd.paused()) {
        take.accept(
            network.forward(store, batch.getData(), false).head(),
            batch.getLabels().head().toLongArray());
      }
    }
  }

  /** Returns the share of right answers. */
  public double accuracy() {
    return (double) IntStream.range(0, counts.length).map(i -> counts[i][i]).sum()
        / Arrays.stream(counts).flatMapToInt(Arrays::stream).sum();
  }
}
