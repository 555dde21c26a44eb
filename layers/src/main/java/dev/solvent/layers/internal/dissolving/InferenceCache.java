package dev.solvent.layers.internal.dissolving;

import static java.util.Objects.requireNonNull;

import ai.djl.Device;
import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDManager;
import ai.djl.ndarray.NDScope;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.NativeArrays;
import dev.solvent.autodiff.internal.TorchAutograd;
import dev.solvent.autodiff.internal.Workspace;
import dev.solvent.layers.internal.weights.ConstrainedWeight;
import dev.solvent.manifolds.Manifold;
import java.util.HashMap;
import java.util.Map;

/**
 * The weight in use where no gradient is taken, kept until the stored array changes. It holds
 * values and no graph, and each caller gets an alias of its own, so any thread may use it.
 */
public final class InferenceCache {
  private final ConstrainedWeight weight;
  private final Map<Device, Evaluation> cached = new HashMap<>();

  /** Makes an empty cache. */
  public InferenceCache(ConstrainedWeight weight) {
    this.weight = weight;
  }

  /** Returns a new array with the weight that inference uses, gains and all. */
  public static NDArray copyOfWeight(ConstrainedWeight weight, NDManager manager) {
    Manifold manifold = weight.geometry().manifold;
    NDArray stored = weight.parameter.getArray();
    if (weight.inModule) {
      return NativeArrays.copy(stored, manager);
    }
    try (Workspace scratch = Workspace.temporary(manager);
        TorchAutograd paused = TorchAutograd.paused()) {
      Tensor rows =
          requireNonNull(Evaluation.of(weight, stored, manifold::constraint, true, false).weight());
      return NativeArrays.copy(
          (weight.gain == null ? rows : weight.gain.appliedTo(rows)).array(), manager);
    }
  }

  /** Returns the weight, without its gains, in the current workspace. */
  public synchronized Tensor weight(NDArray stored) {
    Evaluation known = cached.get(stored.getDevice());
    if (known == null || !known.isOf(stored)) {
      if (known != null && known.isOpen()) {
        known.memory().getManager().close();
      }
      known = evaluate(stored);
      cached.put(stored.getDevice(), known);
    }
    return requireNonNull(known.weight()).stopGradient();
  }

  private Evaluation evaluate(NDArray stored) {
    NDManager lasting = stored.getManager().newSubManager();
    try (Workspace scratch = Workspace.temporary(lasting);
        TorchAutograd paused = TorchAutograd.paused()) {
      Evaluation fresh =
          Evaluation.of(weight, stored, weight.geometry().manifold::constraint, true, false);
      return new Evaluation(
          stored,
          keep(Tensor.of(fresh.memory()), lasting).array(),
          fresh.version(),
          keep(fresh.constraint(), lasting),
          keep(requireNonNull(fresh.weight()), lasting));
    }
  }

  private static Tensor keep(Tensor value, NDManager manager) {
    Tensor kept = value.stopGradient();
    kept.array().attach(manager);
    NDScope.unregister(kept.array());
    return kept;
  }
}
