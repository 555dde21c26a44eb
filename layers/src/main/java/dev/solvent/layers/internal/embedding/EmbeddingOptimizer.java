package dev.solvent.layers.internal.embedding;

import ai.djl.ndarray.NDArray;
import ai.djl.nn.Parameter;
import ai.djl.training.optimizer.Optimizer;
import ai.djl.training.tracker.Tracker;
import dev.solvent.optimizers.internal.JointState;
import dev.solvent.optimizers.internal.Resumable;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Riemannian SGD for one table, in front of the optimizer of the other weights. */
public final class EmbeddingOptimizer extends Optimizer implements Resumable.Owner {
  private static final String SAVED = "embeddingSteps/";

  /** How a table moves its rows. */
  @FunctionalInterface
  public interface Descent {
    /** Takes a step, and clears the table's gradient. */
    void step(NDArray table, NDArray gradient, double rate);
  }

  private final Parameter table;
  private final Descent descent;
  private final Tracker rate;
  private final @Nullable Optimizer others;
  private long steps;

  /** With no other optimizer, any other weight is refused. */
  public EmbeddingOptimizer(
      Parameter table, Descent descent, Tracker rate, @Nullable Optimizer others) {
    super(Optimizer.adam());
    this.table = table;
    this.descent = descent;
    this.rate = rate;
    this.others = others;
  }

  @Override
  public synchronized void update(String parameterId, NDArray weight, NDArray gradient) {
    if (parameterId.equals(table.getId())) {
      descent.step(weight, gradient, rate.getNewValue(Math.toIntExact(++steps)));
    } else if (others != null) {
      others.update(parameterId, weight, gradient);
    } else {
      throw new IllegalStateException(
          "The network has a weight of shape "
              + weight.getShape()
              + " besides its embedding table. Give the table's optimizer another for such weights.");
    }
  }

  @Override
  public Resumable state() {
    Optional<Resumable> rest = Optional.ofNullable(others).map(Resumable::of);
    JointState state =
        new JointState("Riemannian SGD" + rest.map(other -> " and " + other.kind()).orElse(""));
    rest.ifPresent(state::add);
    return state.addOwn(
        (parameters, exchange) ->
            key(parameters).ifPresent(key -> steps = exchange.count(key, steps)));
  }

  private Optional<String> key(Map<String, Parameter> parameters) {
    return parameters.entrySet().stream()
        .filter(entry -> entry.getValue().getId().equals(table.getId()))
        .map(entry -> SAVED + entry.getKey())
        .findFirst();
  }
}
