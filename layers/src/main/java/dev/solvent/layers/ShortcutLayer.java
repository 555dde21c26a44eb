package dev.solvent.layers;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDList;
import ai.djl.ndarray.types.Shape;
import ai.djl.nn.Block;
import ai.djl.training.ParameterStore;
import ai.djl.util.PairList;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.TorchAutograd;
import dev.solvent.autodiff.internal.Workspace;
import org.jspecify.annotations.Nullable;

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
  abstract Tensor shortcut(
      WeightGeometry geometry, NDArray input, NDArray stored, Tensor c, @Nullable NDArray bias);

  @Override
  protected NDList forwardInternal(
      ParameterStore store, NDList data, NDList labels, @Nullable PairList<String, Object> params) {
    return forwardInternal(store, data, true, params);
  }

  @Override
  protected NDList forwardInternal(
      ParameterStore store,
      NDList inputs,
      boolean training,
      @Nullable PairList<String, Object> params) {
    NDArray input = inputs.singletonOrThrow();
    ConstrainedWeight weight = weights.get(0);
    WeightGeometry geometry = weight.geometry();
    NDArray stored = store.getValue(weight.parameter, input.getDevice(), training);
    // The shortcut's C is exact to first order only.
    boolean allowed =
        geometry.isStiefel
            && training
            && !TorchAutograd.isSecondOrder()
            && Evaluations.needsGradient(stored, true);
    if (!isWorthwhile(geometry, input.getShape()) || !allowed) {
      return super.forwardInternal(store, inputs, training, params);
    }
    Tensor c = weight.on(input.getDevice()).constraintOnly(stored, input.getManager());
    NDArray bias = store.getValue(getDirectParameters().get("bias"), input.getDevice(), true);
    try (Workspace inBatch = Workspace.on(input.getManager())) {
      return new NDList(shortcut(geometry, input, stored, c, bias).array());
    }
  }

  /** rows (I - C / 2), for a symmetric C. */
  static Tensor corrected(Tensor rows, Tensor c) {
    return rows.addScaled(LargeProducts.timesTransposed(rows, c), -0.5);
  }

  /** What remains of a layer that was applied with a point of the manifold as its weight. */
  static Tensor scaledAndShifted(Tensor rows, double scale, @Nullable NDArray bias) {
    Tensor scaled = scale == 1 ? rows : rows.mul(scale);
    return bias == null ? scaled : scaled.add(Tensor.of(bias));
  }
}
