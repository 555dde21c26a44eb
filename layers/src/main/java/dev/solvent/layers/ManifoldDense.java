package dev.solvent.layers;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.types.Shape;
import ai.djl.nn.Block;
import ai.djl.nn.core.Linear;
import dev.solvent.autodiff.Tensor;
import dev.solvent.layers.internal.precision.Bfloat16;
import dev.solvent.layers.internal.weights.LargeProducts;
import dev.solvent.layers.internal.weights.WeightGeometry;
import java.util.function.UnaryOperator;

/** DJL's {@link Linear} with its (units, inputs) weight on a manifold. */
public final class ManifoldDense extends ShortcutLayer {
  private ManifoldDense(Block plain, Constraint constraint) {
    super(plain, constraint);
  }

  /** Returns a builder, which needs {@code setUnits}. */
  public static DenseBuilder<ManifoldDense> builder() {
    return new DenseBuilder<>(
        ManifoldDense::new,
        (units, bias) -> Linear.builder().setUnits(units).optBias(bias).build());
  }

  /** With more rows in the batch than in W, correcting W itself is the cheaper way. */
  @Override
  boolean isWorthwhile(WeightGeometry geometry, Shape input) {
    long features = geometry.weightShape.get(1);
    if (input.isScalar() || input.getLastDimension() != features) {
      throw new IllegalArgumentException(
          "ManifoldDense was initialized for "
              + features
              + " input features, but the input has shape "
              + input);
    }
    return input.size() / features <= Math.max(geometry.weightShape.get(0), features);
  }

  /** x A(W)ᵀ is (xWᵀ)(I - C / 2) for a wide W, and x (I - C / 2) Wᵀ for a tall one. */
  @Override
  Tensor shortcut(WeightGeometry geometry, NDArray input, Tensor c, Parts parts) {
    UnaryOperator<Tensor> timesWeight =
        rows ->
            parts.pass.isNarrow()
                ? parts.linear(rows.array())
                : LargeProducts.timesTransposed(rows, Tensor.of(parts.stored));
    Tensor x = Tensor.of(Bfloat16.widened(input));
    return parts.scaledAndShifted(
        geometry.isWide()
            ? corrected(timesWeight.apply(x), c)
            : timesWeight.apply(corrected(x, c)));
  }
}
