package dev.solvent.optimizers;

import ai.djl.ndarray.NDArray;
import ai.djl.training.optimizer.Optimizer;
import dev.solvent.autodiff.internal.Kernel;
import dev.solvent.optimizers.internal.JointState;
import dev.solvent.optimizers.internal.Resumable;
import java.util.List;

/** Every few steps, moves slow weights part of the way to the fast ones and restarts from there. */
final class Lookahead extends TableOptimizer {
  private static final Kernel SYNC =
      Kernel.of(
          "fast: Tensor, slow: Tensor, fraction: float",
          "torch.copy_(fast, torch.lerp_(slow, fast, fraction))");

  private final Optimizer inner;
  private final int period;
  private final double fraction;

  Lookahead(Optimizer inner, int period, double fraction) {
    super("lookahead", List.of("slow"));
    this.inner = inner;
    this.period = period;
    this.fraction = fraction;
  }

  @Override
  void initialize(NDArray slot) {}

  @Override
  void step(String parameterId, NDArray weight, NDArray gradient, WeightState state, long clock) {
    inner.update(parameterId, weight, gradient);
    if (state.count % period == 0) {
      SYNC.run(weight, state.slots.head(), fraction);
    }
  }

  @Override
  public Resumable state() {
    return JointState.of(super.state(), " around ", Resumable.of(inner));
  }
}
