package dev.solvent.layers;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDList;
import ai.djl.ndarray.types.Shape;
import ai.djl.nn.Block;
import ai.djl.nn.Parameter;
import ai.djl.training.ParameterStore;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.TorchAutograd;
import dev.solvent.autodiff.internal.Workspace;
import dev.solvent.layers.internal.dissolving.RecordedPass;
import dev.solvent.layers.internal.precision.Bfloat16;
import dev.solvent.layers.internal.weights.ConstrainedWeight;
import dev.solvent.layers.internal.weights.LargeProducts;
import dev.solvent.layers.internal.weights.ServingStore;
import dev.solvent.layers.internal.weights.WeightGeometry;

/**
 * A layer that is linear in its one weight. On the Stiefel manifold A(W) is W times I - C / 2, for
 * C = c(W), so training may apply that factor to the data and never form A(W).
 */
abstract class ShortcutLayer extends ConstrainedBlock {
  ShortcutLayer(Block plain, Constraint constraint) {
    super(plain, constraint);
  }

  /** Whether the shortcut is right, and the cheaper way, for such an input. */
  abstract boolean isWorthwhile(WeightGeometry geometry, Shape input);

  /** The layer's output, from the stored weight and its c(W). */
  abstract Tensor shortcut(WeightGeometry geometry, NDArray input, Tensor c, Parts parts);

  @Override
  protected NDList around(ParameterStore store, NDList inputs, Pass pass) {
    NDArray input = inputs.singletonOrThrow();
    ConstrainedWeight weight = weights.get(0);
    WeightGeometry geometry = weight.geometry();
    // The shortcut's C is exact to first order only.
    if (!isWorthwhile(geometry, input.getShape())
        || !geometry.isStiefel
        || !pass.isTraining()
        || weight.way.isPullBack()
        || TorchAutograd.isSecondOrder()) {
      return super.around(store, inputs, pass);
    }
    NDArray stored = WeightsInUse.stored(store, weight, input.getDevice(), true);
    if (!RecordedPass.isNeeded(stored, true)) {
      return super.around(store, inputs, pass);
    }
    Tensor c = RecordedPass.begin(weight, stored, input.getManager(), true, false).constraint();
    try (Workspace inBatch = Workspace.on(input.getManager())) {
      return new NDList(shortcut(geometry, input, c, new Parts(store, pass, stored)).array());
    }
  }

  /** rows (I - C / 2), for a symmetric C. */
  static Tensor corrected(Tensor rows, Tensor c) {
    return rows.addScaled(LargeProducts.timesTransposed(rows, c), -0.5);
  }

  /** The layer taken apart, for one pass, so that the correction can go in between. */
  final class Parts {
    final Pass pass;
    final NDArray stored;
    private final ParameterStore store;

    private Parts(ParameterStore store, Pass pass, NDArray stored) {
      this.store = store;
      this.pass = pass;
      this.stored = stored;
    }

    /** The plain layer with the stored point as its weight, and no bias. */
    Tensor linear(NDArray input) {
      ParameterStore weightAlone =
          new ServingStore(
              store, (parameter, device, training) -> weightOf(parameter) == null ? null : stored);
      return Tensor.of(Bfloat16.widened(pass.run(plain, weightAlone, new NDList(input)).head()));
    }

    /** What remains of the layer, on rows that have a column for each unit. */
    Tensor scaledAndShifted(Tensor rows) {
      ConstrainedWeight weight = weights.get(0);
      Tensor scaled = weight.spec.scale() == 1 ? rows : rows.mul(weight.spec.scale());
      Tensor gained = weight.gain == null ? scaled : scaled.mul(valueOf(weight.gain.parameter));
      Parameter bias = plain.getDirectParameters().get("bias");
      return bias == null ? gained : gained.add(valueOf(bias));
    }

    private Tensor valueOf(Parameter parameter) {
      return Tensor.of(store.getValue(parameter, stored.getDevice(), true));
    }
  }
}
