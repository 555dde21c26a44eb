package dev.solvent.optimizers.internal;

import ai.djl.ndarray.NDArray;
import ai.djl.nn.Parameter;
import ai.djl.training.optimizer.Optimizer;
import java.util.Map;
import java.util.function.BiConsumer;

/** An optimizer's state as named counts and arrays, which is how a checkpoint holds it. */
public interface Resumable {
  /** An optimizer that hands over its own state. */
  interface Owner {
    /** Returns a view of the state. */
    Resumable state();
  }

  /** What the state of another optimizer must be called to fit this one. */
  String kind();

  /** Hands over the state. The arrays stay the optimizer's. */
  void save(
      Map<String, Parameter> parameters,
      BiConsumer<String, Long> counts,
      BiConsumer<String, NDArray> arrays);

  /** Replaces the state; {@code fill} overwrites an array with the saved one of the given name. */
  void restore(
      Map<String, Parameter> parameters,
      Map<String, Long> counts,
      BiConsumer<String, NDArray> fill);

  /** Returns a view of the state of one of Solvent's or DJL's optimizers. */
  static Resumable of(Optimizer optimizer) {
    return optimizer instanceof Owner own ? own.state() : new DjlOptimizerState(optimizer);
  }
}
