package dev.solvent.optimizers;

import ai.djl.ndarray.NDArray;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.Workspace;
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
  private final @Nullable GlobalNormClip clip;

  RuleOptimizer(UpdateRule rule, Schedule schedule, double decay, @Nullable GlobalNormClip clip) {
    super(rule.name(), rule.slots());
    this.rule = rule;
    this.schedule = schedule;
    this.decay = decay;
    this.clip = clip;
  }

  @Override
  void initialize(NDArray slot) {
    fill(slot, rule.initialValue());
  }

  @Override
  void step(String parameterId, NDArray weight, NDArray gradient, WeightState state, long clock) {
    double rate =
        dev.solvent.optimizers.OptimizerBuilder.notNegative(
            "The learning rate", schedule.rate(parameterId, clock));
    double factor = clip == null ? 1 : clip.factorFor(weight);
    if (factor == 1) {
      rule.apply(weight, gradient, state.slots, state.count, rate, decay);
      return;
    }
    try (Workspace scratch = Workspace.temporary(weight.getManager())) {
      rule.apply(
          weight, Tensor.of(gradient).mul(factor).array(), state.slots, state.count, rate, decay);
    }
  }
}
