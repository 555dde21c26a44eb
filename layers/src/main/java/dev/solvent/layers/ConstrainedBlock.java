package dev.solvent.layers;

import ai.djl.Device;
import ai.djl.MalformedModelException;
import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDList;
import ai.djl.ndarray.NDManager;
import ai.djl.ndarray.types.DataType;
import ai.djl.ndarray.types.Shape;
import ai.djl.nn.AbstractBaseBlock;
import ai.djl.nn.Block;
import ai.djl.nn.BlockList;
import ai.djl.nn.Parameter;
import ai.djl.nn.ParameterList;
import ai.djl.nn.core.Linear;
import ai.djl.training.ParameterStore;
import ai.djl.util.Pair;
import ai.djl.util.PairList;
import dev.solvent.autodiff.internal.CpuConvolutions;
import dev.solvent.autodiff.internal.PinnedBuffers;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.BiPredicate;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A block that runs another with A(W) in place of some of its parameters. It has the other's
 * children and parameters as its own, so their names stay as they were.
 */
class ConstrainedBlock extends AbstractBaseBlock {
  private static final Logger LOG = LoggerFactory.getLogger(Constraints.class);

  final Block plain;
  final List<ConstrainedWeight> weights = new ArrayList<>();
  private final AtomicBoolean checkedUse = new AtomicBoolean();

  /** Constrains the chosen parameters; one that is listed under two names counts once. */
  ConstrainedBlock(Block plain, BiPredicate<String, Parameter> chosen, Constraint constraint) {
    this.plain = plain;
    String owner = getClass() == ConstrainedBlock.class ? "" : getClass().getSimpleName() + " ";
    for (Pair<String, Parameter> named : plain.getParameters()) {
      if (chosen.test(named.getKey(), named.getValue()) && weightOf(named.getValue()) == null) {
        weights.add(new ConstrainedWeight(owner + named.getKey(), named.getValue(), constraint));
      }
    }
  }

  /** Constrains the parameter named "weight". */
  ConstrainedBlock(Block plain, Constraint constraint) {
    this(plain, (name, parameter) -> name.equals("weight"), constraint);
  }

  /** Takes over from a block that already has weights. */
  void adoptPresentWeights() {
    Shape[] shapes = plain.getInputShapes();
    if (plain instanceof Linear) {
      // Once loaded, DJL's Linear forgets the last axis of its input.
      shapes = new Shape[] {new Shape(1, plain.getParameters().get("weight").getArray().size(1))};
    }
    CpuConvolutions.ensureSound();
    weights.forEach(ConstrainedWeight::placeNearby);
    beforeInitialize(shapes);
  }

  @Override
  public void initialize(NDManager manager, DataType dataType, Shape... shapes) {
    CpuConvolutions.ensureSound();
    List<Runnable> placements = new ArrayList<>();
    for (ConstrainedWeight weight : weights) {
      if (!weight.isPlaced()) {
        placements.add(
            weight.parameter.isInitialized() ? weight::placeNearby : weight::placeAtRandom);
      }
    }
    plain.initialize(manager, dataType, shapes);
    placements.forEach(Runnable::run);
    beforeInitialize(shapes);
  }

  @Override
  protected NDList forwardInternal(
      ParameterStore store,
      NDList inputs,
      boolean training,
      @Nullable PairList<String, Object> params) {
    return dissolving(
        store,
        inputs,
        dissolved -> plain.forward(dissolved, plainInputs(inputs), training, params));
  }

  @Override
  protected NDList forwardInternal(
      ParameterStore store, NDList data, NDList labels, @Nullable PairList<String, Object> params) {
    return dissolving(
        store, data, dissolved -> plain.forward(dissolved, plainInputs(data), labels, params));
  }

  /** What the plain block is given. Some of DJL's blocks add to the list. */
  NDList plainInputs(NDList inputs) {
    return new NDList(inputs);
  }

  /** Whether users call this block many times within one forward pass. */
  boolean isUnrolled() {
    return false;
  }

  @Override
  public BlockList getChildren() {
    return plain.getChildren();
  }

  @Override
  public ParameterList getDirectParameters() {
    return plain.getDirectParameters();
  }

  @Override
  public Shape[] getOutputShapes(Shape[] shapes) {
    return plain.getOutputShapes(shapes);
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
            named.getKey(),
            weight.geometry().manifold.name() + " times " + weight.constraint.scale);
      }
    }
    return constraints;
  }

  final @Nullable ConstrainedWeight weightOf(@Nullable Parameter parameter) {
    return weights.stream()
        .filter(weight -> weight.parameter == parameter)
        .findFirst()
        .orElse(null);
  }

  private NDList dissolving(
      ParameterStore store, NDList inputs, Function<ParameterStore, NDList> forward) {
    NDManager batch = inputs.head().getManager();
    Map<ConstrainedWeight, NDArray> served = new HashMap<>();
    ParameterStore dissolved =
        new ParameterStore(store.getManager(), false) {
          @Override
          public @Nullable NDArray getValue(
              @Nullable Parameter parameter, Device device, boolean training) {
            NDArray stored = store.getValue(parameter, device, training);
            ConstrainedWeight weight = weightOf(parameter);
            return weight == null
                ? stored
                : served.computeIfAbsent(
                    weight,
                    unused -> weight.on(device).weight(stored, batch, training, isUnrolled()));
          }
        };
    NDList outputs = PinnedBuffers.run(batch, () -> forward.apply(dissolved));
    if (!checkedUse.getAndSet(true)) {
      weights.stream()
          .filter(weight -> !served.containsKey(weight))
          .forEach(
              weight ->
                  LOG.warn(
                      "The forward pass did not ask its ParameterStore for {}. If the block reads that parameter directly, it is not constrained.",
                      weight.name));
    }
    return outputs;
  }
}
