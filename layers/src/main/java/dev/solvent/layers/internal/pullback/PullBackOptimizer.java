package dev.solvent.layers.internal.pullback;

import static java.util.Objects.requireNonNull;

import ai.djl.Device;
import ai.djl.ndarray.NDArray;
import ai.djl.nn.Block;
import ai.djl.nn.Parameter;
import ai.djl.training.optimizer.Optimizer;
import dev.solvent.autodiff.internal.TorchModules;
import dev.solvent.layers.internal.weights.ConstrainedWeight;
import dev.solvent.layers.internal.weights.Networks;
import dev.solvent.optimizers.internal.JointState;
import dev.solvent.optimizers.internal.Resumable;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;

/** Steps with another optimizer, and now and then applies A to each constrained weight. */
public final class PullBackOptimizer extends Optimizer implements Resumable.Owner {
  private static final String SAVED = "pullBack/";

  private record Key(String parameterId, Device device) {}

  private final Optimizer inner;
  private final Block network;
  private final OptionalInt period;
  private final Map<String, Optional<ConstrainedWeight>> weights = new HashMap<>();
  private final Map<Key, Pace> paces = new HashMap<>();

  /** Takes charge of the network's constrained weights. With no period, each finds its own. */
  public PullBackOptimizer(Optimizer inner, Block network, OptionalInt period) {
    super(Optimizer.adam());
    if (period.orElse(1) < 1) {
      throw new IllegalArgumentException("The period must be at least 1, not " + period.getAsInt());
    }
    this.inner =
        inner instanceof PullBackOptimizer same && same.network == network
            ? same.inner
            : requireNonNull(inner, "optimizer");
    this.network = network;
    this.period = period;
    TorchModules.runUnoptimized(network);
    survey();
  }

  @Override
  public synchronized void update(String parameterId, NDArray stored, NDArray gradient) {
    ConstrainedWeight weight = find(parameterId).orElse(null);
    if (weight == null) {
      inner.update(parameterId, stored, gradient);
      return;
    }
    weight.way.claim();
    if (isExact()) {
      stepAlong(weight, stored, gradient);
      Pulling.finish(weight, stored);
      return;
    }
    Pace pace = paceOf(weight, stored);
    if (weight.geometry().basin.projectsCheaply()) {
      stepAlong(weight, stored, gradient);
    } else {
      inner.update(parameterId, stored, gradient);
    }
    double size = Pulling.size(stored);
    if (pace.isDueAfterStep(size)) {
      double move = Pulling.pullBack(weight, stored, size);
      pace.pulledBack(move, size, Pulling.size(stored));
    }
  }

  /** It is of the inner optimizer's kind, so a checkpoint can go on either way. */
  @Override
  public Resumable state() {
    Resumable wrapped = Resumable.of(inner);
    return new JointState(wrapped.kind()).add(wrapped).addOwn(this::exchangePaces);
  }

  /** A period of 1 finishes each weight at every step, and so keeps no pace. */
  private boolean isExact() {
    return period.equals(OptionalInt.of(1));
  }

  /** Adam scales each entry, which would turn the gradient's normal part into a push sideways. */
  private void stepAlong(ConstrainedWeight weight, NDArray stored, NDArray gradient) {
    try (NDArray tangent = Pulling.tangent(weight, stored, gradient)) {
      inner.update(weight.parameter.getId(), stored, tangent);
    }
  }

  private void exchangePaces(Map<String, Parameter> parameters, JointState.Exchange saved) {
    if (saved.isRestoring()) {
      paces.clear();
      survey();
    }
    if (!isExact()) {
      parameters.forEach(
          (name, parameter) ->
              find(parameter.getId())
                  .map(weight -> paceOf(weight, parameter.getArray()))
                  .ifPresent(pace -> pace.exchange(SAVED + name + "/", saved)));
    }
  }

  private Pace paceOf(ConstrainedWeight weight, NDArray stored) {
    return paces.computeIfAbsent(
        new Key(weight.parameter.getId(), stored.getDevice()),
        unused -> new Pace(weight, period, Pulling.size(stored)));
  }

  /** Layers may be added after this optimizer is made. */
  private Optional<ConstrainedWeight> find(String parameterId) {
    if (!weights.containsKey(parameterId)) {
      survey();
    }
    return weights.computeIfAbsent(parameterId, ofAnotherNetwork -> Optional.empty());
  }

  private void survey() {
    Map<Parameter, ConstrainedWeight> constrained = Networks.ofWhole(network);
    constrained.values().forEach(weight -> weight.way.claim());
    for (Parameter parameter : network.getParameters().values()) {
      weights.put(parameter.getId(), Optional.ofNullable(constrained.get(parameter)));
    }
  }
}
