package dev.solvent.solvers.internal.method;

import ai.djl.ndarray.types.DataType;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.NativeArrays;
import dev.solvent.autodiff.internal.Workspace;
import dev.solvent.solvers.internal.landscape.Iterate;
import dev.solvent.solvers.internal.vectors.RowStore;
import dev.solvent.solvers.internal.vectors.Vectors;
import java.util.Arrays;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** The quadratic model in the Krylov space of the gradient, which grows until the step is good. */
final class KrylovModel {
  private static final int MOST_VECTORS = 400;
  private static final long MOST_NUMBERS = 1 << 25;

  private final Terrain terrain;
  private final Iterate at;
  private final UnaryOperator<Tensor> hessian;
  private final int capacity;
  private final RowStore basis;
  private final double[] diagonal;
  private final double[] offDiagonal;
  private int size;

  KrylovModel(Terrain terrain, Iterate at) {
    this.terrain = terrain;
    this.at = at;
    hessian = terrain.landscape().hessian(at);
    long unknowns = at.x().size();
    capacity =
        (int) Math.min(Math.min(unknowns, MOST_VECTORS), Math.max(10, MOST_NUMBERS / unknowns));
    basis = RowStore.of(at.x(), capacity + 1);
    basis.set(0, at.gradient().div(at.gradientNorm()));
    diagonal = new double[capacity];
    offDiagonal = new double[capacity];
  }

  /** Returns null if the Hessian is not finite. */
  @Nullable ModelStep minimize(SpectralModel.Bound bound) {
    for (int wanted = Math.max(1, size); ; wanted = Math.min(capacity, wanted + 1 + wanted / 3)) {
      while (size < wanted && !isExhausted()) {
        grow();
      }
      if (!Double.isFinite(offDiagonal[size - 1])) {
        return null;
      }
      Tensor like = at.x().constant(0).toType(DataType.FLOAT64);
      Tensor band = like.constant(Arrays.copyOf(offDiagonal, size - 1), size - 1).diagonalMatrix(1);
      Tensor matrix =
          like.constant(Arrays.copyOf(diagonal, size), size)
              .diagonalMatrix()
              .add(band)
              .add(band.transpose());
      ModelStep small =
          new SpectralModel(matrix, like.constant(at.gradientNorm()).reshape(1).pad(0, 0, size - 1))
              .minimize(bound);
      double[] weights = small.step().toDoubles();
      if (size == capacity
          || isExhausted()
          || terrain.isCutOff()
          || offDiagonal[size - 1] * Math.abs(weights[size - 1]) <= terrain.residualTarget(at)) {
        return new ModelStep(
            basis.addRows(at.gradient(), 0, weights), small.decrease(), small.length());
      }
    }
  }

  private boolean isExhausted() {
    return size > 0
        && !(offDiagonal[size - 1]
            > 1e3 * NativeArrays.epsilon(at.x().dataType()) * Math.abs(diagonal[0]));
  }

  private void grow() {
    try (Workspace scratch = Workspace.temporary(Workspace.managerFor(at.x().array()))) {
      Tensor next = hessian.apply(basis.row(size, at.x()));
      for (int pass = 0; pass < 2; pass++) {
        double[] overlaps = basis.times(size + 1, next);
        diagonal[size] += overlaps[size];
        next = basis.addRows(next, 1, Arrays.stream(overlaps).map(overlap -> -overlap).toArray());
      }
      offDiagonal[size] = Vectors.length(next);
      basis.set(size + 1, next.div(offDiagonal[size]));
      size++;
    }
  }
}
