package dev.solvent.layers.lipschitz;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.types.Shape;
import ai.djl.nn.Block;
import ai.djl.nn.core.Linear;
import dev.solvent.autodiff.internal.Kernel;
import dev.solvent.autodiff.internal.NativeArrays;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/**
 * An upper bound on how far a network's scores can move when its input moves, both in the Euclidean
 * norm, and from that a radius within which no change of the input changes a prediction.
 *
 * <p>It is computed from the weights as they are, in float64, and trusts no constraint. It holds
 * for inference in exact arithmetic, so for a radius near the rounding of float32 it says nothing.
 */
public final class LipschitzBound {
  private static final Kernel ROW_DISTANCES =
      Kernel.of(
          "w: Tensor",
          "torch.cdist(torch.to(torch.detach(w), 7), torch.to(torch.detach(w), 7), 2.0, 2)");

  private final double constant;

  /** The bound up to a last dense layer, and the distances between its rows, if there is one. */
  private final double body;

  private final double[] rowDistances;

  private LipschitzBound(double constant, double body, double[] rowDistances) {
    this.constant = constant;
    this.body = body;
    this.rowDistances = rowDistances;
  }

  /**
   * Bounds an exported network, or any other that is made of blocks that it knows.
   *
   * @param deviations what the input's channels are divided by before the network sees them, if
   *     anything; the bound is then in the units of the input before that. Only the smallest
   *     counts, so their number and order do not matter.
   * @throws IllegalArgumentException naming the first block that it cannot bound
   */
  public static LipschitzBound of(Block network, double... deviations) {
    if (!Arrays.stream(deviations).allMatch(each -> each > 0 && Double.isFinite(each))) {
      throw new IllegalArgumentException(
          "The deviations must be finite and above 0, not " + Arrays.toString(deviations));
    }
    List<BlockBounds.Step> steps = BlockBounds.of(network);
    double product = 1 / Arrays.stream(deviations).min().orElse(1);
    double body = product;
    for (BlockBounds.Step step : steps) {
      body = product;
      product *= step.bound();
    }
    if (steps.isEmpty() || !(steps.get(steps.size() - 1).block() instanceof Linear last)) {
      return new LipschitzBound(product, product, new double[0]);
    }
    NDArray weight = last.getParameters().get("weight").getArray();
    try (NDArray distances = ROW_DISTANCES.array(weight.getManager(), weight)) {
      return new LipschitzBound(product, body, NativeArrays.toDoubles(distances));
    }
  }

  /** Returns the bound on the network's Lipschitz constant. */
  public double constant() {
    return constant;
  }

  /**
   * Returns, for each row of the network's scores, a distance from its input within which the
   * highest score stays the highest. It is 0 for a tie, or for scores that are not finite.
   *
   * @param scores of shape (batch, classes)
   */
  public double[] radii(NDArray scores) {
    Shape shape = scores.getShape();
    int classes = shape.dimension() == 2 ? (int) shape.get(1) : 0;
    if (classes == 0 || (rowDistances.length > 0 && rowDistances.length != classes * classes)) {
      throw new IllegalArgumentException(
          "The scores must be the network's, of shape (batch, classes), not " + shape);
    }
    double[] values = NativeArrays.toDoubles(scores);
    return IntStream.range(0, (int) shape.get(0))
        .mapToDouble(row -> radius(Arrays.copyOfRange(values, row * classes, (row + 1) * classes)))
        .toArray();
  }

  /** The lead over each other class, over how fast it can shrink. */
  private double radius(double[] scores) {
    if (!Arrays.stream(scores).allMatch(Double::isFinite)) {
      return 0;
    }
    int best =
        IntStream.range(0, scores.length)
            .reduce((a, b) -> scores[b] > scores[a] ? b : a)
            .orElseThrow();
    double radius = Double.POSITIVE_INFINITY;
    for (int other = 0; other < scores.length; other++) {
      double lead = scores[best] - scores[other];
      double slope =
          rowDistances.length == 0 ? Math.sqrt(2) : rowDistances[best * scores.length + other];
      if (other != best) {
        radius = Math.min(radius, lead == 0 ? 0 : lead / (body * slope));
      }
    }
    return radius;
  }
}
