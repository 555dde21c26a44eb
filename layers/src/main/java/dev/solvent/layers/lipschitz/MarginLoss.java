package dev.solvent.layers.lipschitz;

import ai.djl.engine.EngineException;
import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDList;
import ai.djl.training.loss.Loss;
import dev.solvent.autodiff.internal.Kernel;

/**
 * Cross-entropy that asks the true class to win by a margin: that of sharpness · (scores - margin
 * at the true class). A Lipschitz network cannot scale its own scores up, so the loss must.
 */
public final class MarginLoss extends Loss {
  private static final Kernel LOSS =
      Kernel.of(
          "scores: Tensor, labels: Tensor, margin: float, sharpness: float",
          """
          truth = torch.to(torch.reshape(labels, [-1, 1]), 4)
          lowered = torch.add(scores, torch.scatter(torch.zeros_like(scores), 1, truth, margin), alpha=-1)
          torch.neg(torch.mean(torch.gather(torch.log_softmax(torch.mul(lowered, sharpness), 1), 1, truth)))
          """);

  private final double margin;
  private final double sharpness;

  /**
   * Makes the loss, for scores of shape (batch, classes) and labels that are indices of classes.
   *
   * @param margin in the units of the scores; a larger one buys radius with accuracy
   * @param sharpness a larger one minds only the examples near or within the margin
   */
  public MarginLoss(double margin, double sharpness) {
    super("MarginLoss");
    if (!(margin >= 0 && sharpness > 0 && Double.isFinite(margin * sharpness))) {
      throw new IllegalArgumentException(
          "The margin must be 0 or more and the sharpness above 0, both finite, not "
              + margin
              + " and "
              + sharpness);
    }
    this.margin = margin;
    this.sharpness = sharpness;
  }

  @Override
  public NDArray evaluate(NDList labels, NDList predictions) {
    NDArray scores = predictions.singletonOrThrow();
    NDArray truth = labels.singletonOrThrow();
    if (scores.getShape().dimension() != 2 || truth.size() != scores.size(0)) {
      throw new IllegalArgumentException(
          "MarginLoss takes scores of shape (batch, classes) and one index for each, not "
              + scores.getShape()
              + " and "
              + truth.getShape());
    }
    try {
      return LOSS.array(scores.getManager(), scores, truth, margin, sharpness);
    } catch (EngineException e) {
      throw new IllegalArgumentException(
          "MarginLoss cannot take these labels: " + Kernel.reason(e), e);
    }
  }
}
