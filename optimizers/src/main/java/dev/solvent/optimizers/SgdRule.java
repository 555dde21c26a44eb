package dev.solvent.optimizers;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDList;
import java.util.List;

/** m ← μm + g; the step is m, or g + μm with Nesterov's look ahead. */
record SgdRule(double momentum, boolean nesterov) implements UpdateRule {
  @Override
  public String name() {
    return "sgd";
  }

  @Override
  public List<String> slots() {
    return momentum == 0 ? List.of() : List.of("momentum");
  }

  @Override
  public void apply(
      NDArray weight, NDArray gradient, NDList slots, long count, double rate, double decay) {
    FusedKernels.SGD.run(weight, gradient, slots, rate, decay, momentum, nesterov);
  }
}
