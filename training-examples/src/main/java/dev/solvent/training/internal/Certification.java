package dev.solvent.training.internal;

import ai.djl.ndarray.NDManager;
import ai.djl.nn.Block;
import ai.djl.training.loss.Loss;
import dev.solvent.datasets.ImageData;
import dev.solvent.datasets.Normalization;
import dev.solvent.layers.lipschitz.LipschitzBound;
import dev.solvent.layers.lipschitz.MarginLoss;
import java.util.Arrays;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;

/**
 * How many test images a Lipschitz network gets right with a certified radius, in pixels from 0 to
 * 1.
 */
public final class Certification {
  private static final List<String> REPORTED = List.of("0.1", "0.25", "0.5");

  // The loss, for scores in the units of pixels.
  private static final double MARGIN = 0.3;
  private static final double SHARPNESS = 6;

  /** The radius of each test image, or 0 where the answer is wrong. */
  private final double[] radii;

  private Certification(double[] radii) {
    this.radii = radii;
  }

  /** Returns the bound of an exported network, in pixels before they are normalised. */
  public static LipschitzBound bound(Block exported, Normalization normalization) {
    return LipschitzBound.of(
        exported, normalization.deviation().stream().mapToDouble(each -> each).toArray());
  }

  /** Returns what the loss multiplies the scores by, which makes their softmax a probability. */
  public static double sharpness(Normalization normalization) {
    return SHARPNESS * Collections.min(normalization.deviation());
  }

  static Loss loss(Normalization normalization) {
    return new MarginLoss(
        MARGIN / Collections.min(normalization.deviation()), sharpness(normalization));
  }

  static Certification of(
      Block exported, ImageData data, int batchSize, NDManager manager, Runnable afterBatch) {
    LipschitzBound bound = bound(exported, data.normalization());
    DoubleStream.Builder found = DoubleStream.builder();
    Confusion.score(
        exported,
        data,
        batchSize,
        manager,
        (scores, truths) -> {
          long[] answers = scores.argMax(1).toLongArray();
          double[] radii = bound.radii(scores);
          IntStream.range(0, radii.length)
              .forEach(i -> found.add(answers[i] == truths[i] ? radii[i] : 0));
          afterBatch.run();
        });
    return new Certification(found.build().toArray());
  }

  double accuracyAt(double radius) {
    return (double) Arrays.stream(radii).filter(each -> each > radius).count() / radii.length;
  }

  /** The accuracy at each of the radii that a summary gives. */
  Map<String, Double> reported() {
    Map<String, Double> accuracies = new LinkedHashMap<>();
    REPORTED.forEach(radius -> accuracies.put(radius, accuracyAt(Double.parseDouble(radius))));
    return accuracies;
  }

  /** Radii from 0 to where few images are left. */
  double[] range(int count) {
    double[] sorted = Arrays.stream(radii).filter(Double::isFinite).sorted().toArray();
    double end = Math.max(0.5, sorted.length == 0 ? 0 : sorted[sorted.length * 19 / 20]);
    return IntStream.rangeClosed(0, count).mapToDouble(i -> end * i / count).toArray();
  }
}
