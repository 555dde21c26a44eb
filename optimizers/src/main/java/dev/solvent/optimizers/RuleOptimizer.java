package dev.solvent.optimizers;

import ai.djl.ndarray.NDArray;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.Workspace;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Makes a DJL optimizer of an update rule, with the schedule, decay and clipping that all share.
 */
final class RuleOptimizer extends TableOptimizer {
  /** The learning rate for a parameter at a step, counted from 1. */
  interface Schedule {
    double rate(String parameterId, long step);
  }

  private final UpdateRule rule;
  private final Schedule schedule;
  private final double decay;
  private final boolean centralized;
  private final @Nullable GlobalNormClip clip;

  RuleOptimizer(
      UpdateRule rule,
      Schedule schedule,
      double decay,
      boolean centralized,
      @Nullable GlobalNormClip clip) {
    super(rule.name(), rule.slots());
    this.rule = rule;
    this.schedule = schedule;
    this.decay = decay;
    this.centralized = centralized;
    this.clip = clip;
  }

  @Override
  void initialize(NDArray slot) {
    fill(slot, rule.initialValue());
  }

  @Override
  void step(String parameterId, NDArray weight, NDArray gradient, WeightState state, long clock) {
    // In a subclass of DJL's Optimizer, the short name is that of DJL's own builder.
    double rate =
        dev.solvent.optimizers.OptimizerBuilder.notNegative(
            "The learning rate", schedule.rate(parameterId, clock));
    double factor = clip == null ? 1 : clip.factorFor(weight);
    boolean centralizes = centralized && weight.getShape().dimension() > 1;
    if (factor == 1 && !centralizes) {
      rule.apply(weight, gradient, state.slots, state.count, rate, decay);
      return;
    }
    try (Workspace scratch = Workspace.temporary(weight.getManager())) {
      Tensor used = Tensor.of(gradient).mul(factor);
      if (centralizes) {
        used = used.sub(used.mean(IntStream.range(1, used.rank()).toArray(), true));
      }
      rule.apply(weight, used.array(), state.slots, state.count, rate, decay);
    }
  }
}
