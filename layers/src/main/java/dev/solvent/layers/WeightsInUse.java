package dev.solvent.layers;

import ai.djl.Device;
import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDList;
import ai.djl.ndarray.NDManager;
import ai.djl.training.ParameterStore;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.TorchAutograd;
import dev.solvent.autodiff.internal.Workspace;
import dev.solvent.layers.internal.dissolving.InferenceCache;
import dev.solvent.layers.internal.dissolving.RecordedPass;
import dev.solvent.layers.internal.weights.ConstrainedWeight;
import dev.solvent.layers.internal.weights.Gain;
import dev.solvent.layers.internal.weights.OutsideReads;
import dev.solvent.layers.internal.weights.WeightGeometry;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** What one call of a block sees of its constrained weights. Here the two ways to train part. */
final class WeightsInUse {
  private final ParameterStore store;
  private final NDManager batch;
  private final @Nullable NDArray carriedState;
  private final Map<ConstrainedWeight, NDArray> served = new HashMap<>();
  private final List<RecordedPass> recorded = new ArrayList<>();

  WeightsInUse(ParameterStore store, NDManager batch, @Nullable NDArray carriedState) {
    this.store = store;
    this.batch = batch;
    this.carriedState = carriedState;
  }

  /** The stored array, once the weight's way has taken note of a training pass. */
  static NDArray stored(
      ParameterStore store, ConstrainedWeight weight, Device device, boolean training) {
    NDArray stored = OutsideReads.stored(store, weight, device, training);
    if (training && !TorchAutograd.isSecondOrder()) {
      weight.way.passOn(stored);
    }
    return stored;
  }

  NDArray of(ConstrainedWeight weight, InferenceCache cache, Device device, boolean training) {
    return served.computeIfAbsent(
        weight,
        unused -> {
          NDArray stored = stored(store, weight, device, training);
          try (Workspace inBatch = Workspace.on(batch)) {
            Tensor rows = withoutGain(weight, cache, stored, training);
            return weight.gain == null
                ? rows.array()
                : Gain.multiply(
                        rows, Tensor.of(store.getValue(weight.gain.parameter, device, training)))
                    .array();
          }
        });
  }

  boolean wasAskedFor(ConstrainedWeight weight) {
    return served.containsKey(weight);
  }

  /** Lets a cell's next call go on with the same A(W). */
  void reached(NDList outputs) {
    if (!outputs.isEmpty()) {
      recorded.forEach(pass -> pass.reached(outputs.head()));
    }
  }

  private Tensor withoutGain(
      ConstrainedWeight weight, InferenceCache cache, NDArray stored, boolean training) {
    if (!RecordedPass.isNeeded(stored, training)) {
      return cache.weight(stored);
    }
    if (training && weight.way.isPullBack()) {
      WeightGeometry geometry = weight.geometry();
      return geometry.weight(geometry.point(Tensor.of(stored)));
    }
    RecordedPass pass =
        Optional.ofNullable(carriedState)
            .flatMap(state -> RecordedPass.endingAt(weight, stored, state))
            .orElseGet(() -> RecordedPass.begin(weight, stored, batch, training, true));
    recorded.add(pass);
    return pass.weight(batch);
  }
}
