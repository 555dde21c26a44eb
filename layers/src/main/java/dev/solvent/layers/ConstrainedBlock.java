package dev.solvent.layers;

import static java.util.Objects.requireNonNull;

import ai.djl.MalformedModelException;
import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDList;
import ai.djl.ndarray.NDManager;
import ai.djl.ndarray.types.DataType;
import ai.djl.ndarray.types.Shape;
import ai.djl.nn.Block;
import ai.djl.nn.Parameter;
import ai.djl.nn.SymbolBlock;
import ai.djl.nn.core.Linear;
import ai.djl.training.ParameterStore;
import ai.djl.util.Pair;
import dev.solvent.autodiff.internal.BlockTree;
import dev.solvent.autodiff.internal.CpuConvolutions;
import dev.solvent.autodiff.internal.PinnedBuffers;
import dev.solvent.autodiff.internal.TorchModules;
import dev.solvent.layers.internal.dissolving.InferenceCache;
import dev.solvent.layers.internal.saving.LayerFormat;
import dev.solvent.layers.internal.weights.ConstrainedWeight;
import dev.solvent.layers.internal.weights.Networks;
import dev.solvent.layers.internal.weights.ServingStore;
import dev.solvent.layers.internal.weights.TrainingWatch;
import dev.solvent.layers.internal.weights.Wrapper;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.BiFunction;
import java.util.function.BiPredicate;
import org.jspecify.annotations.Nullable;

/** A block that runs another with the weight in use in place of each constrained parameter. */
class ConstrainedBlock extends Wrapper {
  private final Map<ConstrainedWeight, InferenceCache> caches = new HashMap<>();
  private final AtomicBoolean checkedUse = new AtomicBoolean();

  /**
   * Gives each parameter its constraint, if any; one that is listed under two names counts once.
   */
  ConstrainedBlock(Block plain, BiFunction<String, Parameter, Optional<Constraint>> constraints) {
    super(plain);
    String owner = getClass() == ConstrainedBlock.class ? "" : getClass().getSimpleName();
    Set<Parameter> inModules = new HashSet<>();
    BlockTree.of(plain).stream()
        .filter(SymbolBlock.class::isInstance)
        .forEach(module -> inModules.addAll(module.getParameters().values()));
    for (Pair<String, Parameter> named : plain.getParameters()) {
      Parameter parameter = named.getValue();
      Optional<Constraint> constraint = constraints.apply(named.getKey(), parameter);
      if (constraint.isPresent() && weightOf(parameter) == null) {
        ConstrainedWeight weight =
            new ConstrainedWeight(
                owner,
                named.getKey(),
                parameter,
                constraint.get().spec,
                inModules.contains(parameter));
        weights.add(weight);
        caches.put(weight, new InferenceCache(weight));
      }
    }
  }

  /** Constrains the chosen parameters alike. */
  ConstrainedBlock(Block plain, BiPredicate<String, Parameter> chosen, Constraint constraint) {
    this(
        plain,
        (name, parameter) ->
            Optional.of(constraint).filter(unused -> chosen.test(name, parameter)));
  }

  /** Constrains the parameter named "weight". */
  ConstrainedBlock(Block plain, Constraint constraint) {
    this(plain, (name, parameter) -> name.equals("weight"), constraint);
  }

  /** Takes over the weights that the plain block already has. */
  void adoptPresentWeights() {
    CpuConvolutions.ensureSound();
    weights.stream()
        .filter(weight -> weight.inModule)
        .forEach(
            weight -> TorchModules.requireOwnAndTrainable(plain, weight.name, weight.parameter));
    for (ConstrainedWeight weight : weights) {
      if (weight.inModule || plain.isInitialized()) {
        weight.placeNearby();
      }
    }
    if (plain.isInitialized()) {
      // Once loaded, DJL's Linear forgets the last axis of its input.
      beforeInitialize(
          plain instanceof Linear
              ? new Shape[] {new Shape(1, inputFeatures())}
              : plain.getInputShapes());
    }
  }

  @Override
  public void initialize(NDManager manager, DataType dataType, Shape... shapes) {
    CpuConvolutions.ensureSound();
    List<Runnable> placements = new ArrayList<>();
    for (ConstrainedWeight weight : weights) {
      if (!weight.isPlaced()) {
        placements.add(
            weight.parameter.isInitialized() ? weight::placeNearby : weight::placeAtStart);
      }
    }
    plain.initialize(manager, dataType, shapes);
    placements.forEach(Runnable::run);
    beforeInitialize(shapes);
  }

  @Override
  protected NDList around(ParameterStore store, NDList inputs, Pass pass) {
    NDManager batch = inputs.head().getManager();
    weights.stream()
        .filter(weight -> weight.inModule && pass.isTraining())
        .forEach(ConstrainedBlock::requirePullBack);
    WeightsInUse inUse = new WeightsInUse(store, batch, carriedState(inputs));
    ParameterStore serving =
        new ServingStore(
            store,
            (parameter, device, training) -> {
              ConstrainedWeight weight = weightOf(parameter);
              return weight == null
                  ? store.getValue(parameter, device, training)
                  : inUse.of(weight, requireNonNull(caches.get(weight)), device, training);
            });
    NDList outputs = PinnedBuffers.run(batch, () -> pass.run(plain, serving, plainInputs(inputs)));
    inUse.reached(outputs);
    if (!checkedUse.getAndSet(true)) {
      weights.stream()
          .filter(weight -> !inUse.wasAskedFor(weight) && !weight.inModule)
          .filter(weight -> !(weight.way.isPullBack() && weight.isBare()))
          .forEach(
              weight ->
                  TrainingWatch.LOG.warn(
                      "The forward pass did not ask its ParameterStore for {}. If the block reads that parameter directly, only pull-back constrains it.",
                      weight.name));
    }
    return outputs;
  }

  /** What the plain block is given. Some of DJL's blocks add to the list. */
  NDList plainInputs(NDList inputs) {
    return new NDList(inputs);
  }

  /** The input that may be this block's own last output, if users call it step after step. */
  @Nullable NDArray carriedState(NDList inputs) {
    return null;
  }

  @Override
  public void saveParameters(DataOutputStream out) throws IOException {
    LayerFormat.write(this, out);
  }

  @Override
  public void loadParameters(NDManager manager, DataInputStream in)
      throws IOException, MalformedModelException {
    LayerFormat.read(this, manager, in);
  }

  @Override
  public Map<String, String> getCustomMetadata() {
    Map<String, String> constraints = new LinkedHashMap<>(plain.getCustomMetadata());
    for (Pair<String, Parameter> named : getParameters()) {
      ConstrainedWeight weight = weightOf(named.getValue());
      if (weight != null && weight.isPlaced()) {
        constraints.put(
            named.getKey(), weight.geometry().manifold.name() + " times " + weight.spec.scale());
      }
    }
    return constraints;
  }

  final @Nullable ConstrainedWeight weightOf(Parameter parameter) {
    return weights.stream()
        .filter(weight -> weight.parameter == parameter)
        .findFirst()
        .orElse(null);
  }

  private long inputFeatures() {
    Parameter parameter = plain.getParameters().get("weight");
    ConstrainedWeight weight = Networks.byParameter(this).get(parameter);
    return (weight == null ? parameter.getArray().getShape() : weight.geometry().weightShape)
        .get(1);
  }

  private static void requirePullBack(ConstrainedWeight weight) {
    weight.way.passOn(weight.parameter.getArray());
    if (!weight.way.isPullBack() && weight.parameter.requiresGradient()) {
      throw new IllegalStateException(
          "A TorchScript module reads "
              + weight.name
              + " itself, so it cannot be dissolved. Train with Constraints.pullBack(optimizer, network).");
    }
  }
}
