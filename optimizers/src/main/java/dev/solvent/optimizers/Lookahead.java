package dev.solvent.optimizers;

import ai.djl.ndarray.NDArray;
import ai.djl.nn.Parameter;
import ai.djl.training.optimizer.Optimizer;
import dev.solvent.autodiff.internal.Kernel;
import dev.solvent.optimizers.internal.Resumable;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiConsumer;

/** Every few steps, moves slow weights part of the way to the fast ones and restarts from there. */
final class Lookahead extends TableOptimizer {
  private static final Kernel SYNC =
      Kernel.of(
          "fast: Tensor, slow: Tensor, fraction: float",
          "torch.copy_(fast, torch.lerp_(slow, fast, fraction))");
  private static final String INNER = "inner/";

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
    Resumable own = super.state();
    Resumable wrapped = Resumable.of(inner);
    return new Resumable() {
      @Override
      public String kind() {
        return own.kind() + " around " + wrapped.kind();
      }

      @Override
      public void save(
          Map<String, Parameter> parameters,
          BiConsumer<String, Long> counts,
          BiConsumer<String, NDArray> arrays) {
        own.save(parameters, counts, arrays);
        wrapped.save(prefixed(parameters), counts, arrays);
      }

      @Override
      public void restore(
          Map<String, Parameter> parameters,
          Map<String, Long> counts,
          BiConsumer<String, NDArray> fill) {
        own.restore(parameters, counts, fill);
        wrapped.restore(prefixed(parameters), counts, fill);
      }
    };
  }

  private static Map<String, Parameter> prefixed(Map<String, Parameter> parameters) {
    Map<String, Parameter> renamed = new LinkedHashMap<>();
    parameters.forEach((name, parameter) -> renamed.put(INNER + name, parameter));
    return renamed;
  }
}
