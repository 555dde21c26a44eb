package dev.solvent.layers.internal.weights;

import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Says, once each, what has gone wrong with the training of a weight. */
public final class TrainingWatch {
  /** The log of all layers, under the name that users know. */
  public static final Logger LOG = LoggerFactory.getLogger("dev.solvent.layers.Constraints");

  static final String ADVICE =
      "Lower the learning rate or the weight decay, or under dissolving raise the penalty.";

  /** One bad batch takes a few, and stock layers get over that without a word too. */
  private static final int MANY_RESCUES = 10;

  private final String name;
  private boolean quietOnPenalty;
  private long rescues;
  private boolean quietOnLoss;
  private long unpenalizedVersion = -1;

  TrainingWatch(String name, double penalty) {
    this.name = name;
    quietOnPenalty = penalty == 0;
  }

  /** A training pass dissolved the weight in the given version. */
  public synchronized void trained(long version) {
    if (!quietOnPenalty && unpenalizedVersion >= 0 && unpenalizedVersion != version) {
      quietOnPenalty = true;
      LOG.warn(
          "{} is being trained without its penalty, and will drift off its manifold. Train on Constraints.penalize(loss, network), or with Constraints.pullBack(optimizer, network).",
          name);
    }
    unpenalizedVersion = version;
  }

  /** The loss took in the penalty. */
  public synchronized void penalized() {
    unpenalizedVersion = -1;
  }

  /** Training found the weight too far from its manifold for A. */
  public synchronized void broughtBack() {
    if (++rescues == MANY_RESCUES) {
      LOG.warn(
          "{} has collapsed or run far from its manifold, and was brought back {} times, which slows learning. {}",
          name,
          MANY_RESCUES,
          ADVICE);
    }
  }

  /** The weight cannot be brought back, for the given reason. */
  public synchronized void lost(String reason) {
    if (!quietOnLoss) {
      quietOnLoss = true;
      LOG.error("Training has diverged: {} {}. {}", name, reason, ADVICE);
    }
  }
}
