package dev.solvent.layers;

import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.TorchAutograd;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Says, once each, that a weight is trained without its penalty or has left its manifold. */
final class TrainingWatch {
  static final String ADVICE = "Raise the penalty, or lower the learning rate or the weight decay.";
  private static final Logger LOG = LoggerFactory.getLogger(Constraints.class);
  private static final int CHECK_PERIOD = 20;

  private final String name;
  private boolean quietOnPenalty;
  private boolean quietOnDrift;
  private long unpenalizedVersion = -1;
  private long penalties;
  private double squaredAtZero = -1;

  TrainingWatch(String name, double penalty) {
    this.name = name;
    quietOnPenalty = penalty == 0;
  }

  /** A training pass ran on the weight in the given version. */
  synchronized void trained(long version) {
    if (!quietOnPenalty && unpenalizedVersion >= 0 && unpenalizedVersion != version) {
      quietOnPenalty = true;
      LOG.warn(
          "{} is being trained without its penalty, and will drift off its manifold. Train on Constraints.penalize(loss, network).",
          name);
    }
    unpenalizedVersion = version;
  }

  /** The loss took in the penalty, for the given ‖c(W)‖². */
  synchronized void penalized(WeightGeometry geometry, Tensor squared) {
    // Where nothing is constrained, c is a constant zero and has no gradient to take.
    if (TorchAutograd.tracks(squared.array()) || squared.toDouble() == 0) {
      unpenalizedVersion = -1;
    }
    if (quietOnDrift || ++penalties % CHECK_PERIOD != 0) {
      return;
    }
    if (squaredAtZero < 0) {
      Tensor c =
          geometry.manifold.constraint(squared.constant(0).broadcast(geometry.manifold.shape()));
      squaredAtZero = c.dot(c).toDouble();
    }
    // The zero matrix is the yardstick for "far", in whatever units c has.
    if (squaredAtZero > 0 && squared.toDouble() > squaredAtZero / 2) {
      quietOnDrift = true;
      LOG.warn(
          "{} has collapsed or left its manifold: ‖c‖ is {}. {}",
          name,
          (float) Math.sqrt(squared.toDouble()),
          ADVICE);
    }
  }
}
