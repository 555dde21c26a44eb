package dev.solvent.layers.internal.embedding;

import ai.djl.ndarray.NDArray;
import ai.djl.nn.Parameter;
import ai.djl.training.optimizer.Optimizer;
import ai.djl.training.tracker.Tracker;
import dev.solvent.manifolds.Geometry;
import dev.solvent.optimizers.internal.Resumable;
import java.util.Map;
import java.util.Optional;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/** Riemannian SGD for one table, in front of the optimizer of the other weights. */
public final class EmbeddingOptimizer extends Optimizer implements Resumable.Owner {
  private static final String SAVED = "embeddingSteps/";

  private final Parameter table;
  private final Geometry geometry;
  private final Tracker rate;
  private final double longestStep;
  private final @Nullable Optimizer others;
  private long steps;

  /** With no other optimizer, any other weight is refused. */
  public EmbeddingOptimizer(
      Parameter table,
      Geometry geometry,
      Tracker rate,
      double longestStep,
      @Nullable Optimizer others) {
    super(Optimizer.adam());
    this.table = table;
    this.geometry = geometry;
    this.rate = rate;
    this.longestStep = longestStep;
    this.others = others;
  }

  @Override
  public synchronized void update(String parameterId, NDArray weight, NDArray gradient) {
    if (parameterId.equals(table.getId())) {
      EmbeddingRows.descend(
          geometry, weight, gradient, rate.getNewValue(Math.toIntExact(++steps)), longestStep);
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
    return new Resumable() {
      @Override
      public String kind() {
        return "Riemannian SGD" + rest.map(state -> " and " + state.kind()).orElse("");
      }

      @Override
      public void save(
          Map<String, Parameter> parameters,
          BiConsumer<String, Long> counts,
          BiConsumer<String, NDArray> arrays) {
        rest.ifPresent(state -> state.save(parameters, counts, arrays));
        key(parameters).ifPresent(key -> counts.accept(key, steps));
      }

      @Override
      public void restore(
          Map<String, Parameter> parameters,
          Map<String, Long> counts,
          BiConsumer<String, NDArray> fill) {
        rest.ifPresent(state -> state.restore(parameters, counts, fill));
        steps = key(parameters).map(counts::get).orElse(0L);
      }
    };
  }

  private Optional<String> key(Map<String, Parameter> parameters) {
    return parameters.entrySet().stream()
        .filter(entry -> entry.getValue().getId().equals(table.getId()))
        .map(entry -> SAVED + entry.getKey())
        .findFirst();
  }
}
