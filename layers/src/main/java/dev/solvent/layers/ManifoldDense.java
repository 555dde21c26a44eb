package dev.solvent.layers;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDList;
import ai.djl.nn.Block;
import ai.djl.nn.core.Linear;
import ai.djl.training.ParameterStore;
import ai.djl.util.PairList;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.Workspace;
import org.jspecify.annotations.Nullable;

/** DJL's {@link Linear} with its (units, inputs) weight on a manifold. */
public final class ManifoldDense extends ConstrainedBlock {
  private ManifoldDense(Block plain, Constraint constraint) {
    super(plain, constraint);
  }

  /** Returns a builder, which needs {@code setUnits}. */
  public static DenseBuilder<ManifoldDense> builder() {
    return new DenseBuilder<>(
        ManifoldDense::new,
        (units, bias) -> Linear.builder().setUnits(units).optBias(bias).build());
  }

  @Override
  protected NDList forwardInternal(
      ParameterStore store, NDList data, NDList labels, @Nullable PairList<String, Object> params) {
    return forwardInternal(store, data, true, params);
  }

  /**
   * Training on the Stiefel manifold never forms A(W). With C = c(W), the output x A(W)ᵀ is (xWᵀ)(I
   * - C / 2) for a wide W and x (I - C / 2) Wᵀ for a tall one.
   */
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
    long units = geometry.weightShape.get(0);
    long features = geometry.weightShape.get(1);
    if (input.isScalar() || input.getShape().getLastDimension() != features) {
      throw new IllegalArgumentException(
          "ManifoldDense was initialized for "
              + features
              + " input features, but the input has shape "
              + input.getShape());
    }
    // With more rows in the batch than in W, correcting W itself is the cheaper way.
    boolean worthwhile = input.size() / features <= Math.max(units, features);
    if (!worthwhile || !weight.allowsShortcut(stored, training)) {
      return super.forwardInternal(store, inputs, training, params);
    }
    Tensor c = weight.on(input.getDevice()).constraintOnly(stored, input.getManager());
    try (Workspace inBatch = Workspace.on(input.getManager())) {
      Tensor x = Tensor.of(input);
      Tensor w = Tensor.of(stored);
      Tensor y =
          geometry.isWide()
              ? WeightGeometry.corrected(LargeProducts.timesTransposed(x, w), c)
              : LargeProducts.timesTransposed(WeightGeometry.corrected(x, c), w);
      NDArray bias = store.getValue(getDirectParameters().get("bias"), input.getDevice(), true);
      return new NDList(geometry.scaledAndShifted(y, bias).array());
    }
  }
}
