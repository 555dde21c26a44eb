package dev.solvent.optimizers;

import ai.djl.ndarray.NDArray;
import ai.djl.training.optimizer.Optimizer;
import dev.solvent.optimizers.internal.JointState;
import dev.solvent.optimizers.internal.Resumable;
import java.util.Map;
import java.util.function.Supplier;

/** Steps some of a network's parameters with one optimizer, and the rest with another. */
final class SplitOptimizer extends Optimizer implements Resumable.Owner {
  private final Supplier<Map<String, Boolean>> survey;
  private final Optimizer chosen;
  private final Optimizer rest;
  private Map<String, Boolean> isChosen = Map.of();

  /** The survey says by id which parameters are chosen. It is made once they have their shapes. */
  SplitOptimizer(Supplier<Map<String, Boolean>> survey, Optimizer chosen, Optimizer rest) {
    super(Optimizer.adam());
    this.survey = survey;
    this.chosen = chosen;
    this.rest = rest;
  }

  @Override
  public synchronized void update(String parameterId, NDArray weight, NDArray gradient) {
    if (!isChosen.containsKey(parameterId)) {
      isChosen = survey.get();
    }
    Boolean first = isChosen.get(parameterId);
    if (first == null) {
      throw new IllegalStateException(
          "The optimizer was built for another network, which lacks this weight of shape "
              + weight.getShape());
    }
    (first ? chosen : rest).update(parameterId, weight, gradient);
  }

  @Override
  public Resumable state() {
    return JointState.of(Resumable.of(chosen), " with ", Resumable.of(rest));
  }
}
