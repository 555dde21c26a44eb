package dev.solvent.optimizers;

import ai.djl.nn.Block;
import ai.djl.training.optimizer.Optimizer;
import ai.djl.training.tracker.Tracker;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The options that all of Solvent's optimizers have.
 *
 * @param <B> the builder's own type
 */
public abstract class OptimizerBuilder<B extends OptimizerBuilder<B>> {
  private RuleOptimizer.Schedule schedule;
  private double decay;
  private boolean centralized;
  private Supplier<@Nullable GlobalNormClip> clip = () -> null;

  OptimizerBuilder(double defaultRate) {
    schedule = (id, step) -> defaultRate;
  }

  /** Sets a constant learning rate. */
  public B optLearningRate(double rate) {
    notNegative("The learning rate", rate);
    schedule = (id, step) -> rate;
    return self();
  }

  /** Sets a schedule. As in DJL, the tracker is asked for step 1 first. */
  public B optLearningRateTracker(Tracker tracker) {
    // Through the decimal form, a tracker's 0.1f is 0.1 in float64 too.
    schedule =
        (id, step) ->
            Double.parseDouble(Float.toString(tracker.getNewValue(id, Math.toIntExact(step))));
    return self();
  }

  /**
   * Sets the weight decay, which is none by default. {@link Optimizers} says how each applies it.
   */
  public B optWeightDecay(double factor) {
    decay = notNegative("The weight decay", factor);
    return self();
  }

  /** Scales the network's gradients down, all alike, whenever their joint norm exceeds a limit. */
  public B optClipGradientNorm(double limit, Block network) {
    if (!(limit > 0)) {
      throw new IllegalArgumentException(
          "The limit of the gradient norm must be positive, not " + limit);
    }
    clip = () -> new GlobalNormClip(limit, network);
    return self();
  }

  /**
   * Sets whether each row of a weight's gradient has its mean taken off (Yong and others), as in
   * later versions of Ranger. By default it does not. Vectors are left as they are.
   */
  public B optCentralizeGradients(boolean centralize) {
    centralized = centralize;
    return self();
  }

  /** Builds an optimizer with no state yet. */
  public Optimizer build() {
    return optimizer(rule(), 1, newClip());
  }

  /** An optimizer with these options, at a share of the rate. */
  final Optimizer optimizer(UpdateRule rule, double share, @Nullable GlobalNormClip sharedClip) {
    RuleOptimizer.Schedule rates = schedule;
    return new RuleOptimizer(
        rule, (id, step) -> share * rates.rate(id, step), decay, centralized, sharedClip);
  }

  final @Nullable GlobalNormClip newClip() {
    return clip.get();
  }

  abstract UpdateRule rule();

  abstract B self();

  static double notNegative(String name, double value) {
    if (!(value >= 0 && Double.isFinite(value))) {
      throw new IllegalArgumentException(name + " must be finite and not negative, not " + value);
    }
    return value;
  }

  static double belowOne(String name, double value) {
    if (!(value >= 0 && value < 1)) {
      throw new IllegalArgumentException(name + " must be from 0 to below 1, not " + value);
    }
    return value;
  }
}
