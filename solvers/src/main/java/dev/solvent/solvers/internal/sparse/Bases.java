package dev.solvent.solvers.internal.sparse;

import ai.djl.ndarray.types.Shape;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.NativeArrays;
import dev.solvent.manifolds.Manifold;
import dev.solvent.manifolds.Manifolds;
import dev.solvent.solvers.internal.vectors.Vectors;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * A point seen as a stack of tall matrices X with XᵀX = I. A sphere is one such column, and the
 * oblique manifold has one for each row.
 *
 * @param stacked the shape of that stack, before any wide matrices are transposed
 */
record Bases(Shape shape, Shape stacked, boolean wide) {
  private static final int MOST_PASSES = 30;

  /** Returns null for a manifold that is no such stack. */
  static @Nullable Bases of(Manifold manifold) {
    Shape shape = manifold.shape();
    int[] sizes = Arrays.stream(shape.getShape()).mapToInt(Math::toIntExact).toArray();
    int rank = sizes.length;
    if (rank > 0 && manifold.equals(Manifolds.sphere(sizes))) {
      return new Bases(shape, new Shape(1, shape.size(), 1), false);
    } else if (rank < 2) {
      return null;
    }
    int rows = sizes[rank - 2];
    int columns = sizes[rank - 1];
    if (manifold.equals(Manifolds.oblique(rows, columns))
        || manifold.equals(Manifolds.power(Manifolds.sphere(columns), rows))) {
      return new Bases(shape, new Shape(rows, columns, 1), false);
    }
    Manifold stiefel = Manifolds.stiefel(rows, columns);
    return manifold.equals(stiefel) || manifold.equals(Manifolds.power(stiefel, sizes[0]))
        ? new Bases(shape, new Shape(rank == 2 ? 1 : sizes[0], rows, columns), rows < columns)
        : null;
  }

  Tensor stack(Tensor point) {
    return wide ? point.reshape(stacked).matrixTranspose() : point.reshape(stacked);
  }

  Tensor point(Tensor stack) {
    return (wide ? stack.matrixTranspose() : stack).reshape(shape);
  }

  /**
   * Returns a nearby point of the manifold that has the same zeros, by Newton's method on the other
   * entries, or null if that finds none. The polar factor would fill the zeros in.
   */
  @Nullable Tensor finishKeepingZeros(Tensor trial) {
    double rounding = 8 * NativeArrays.epsilon(trial.dataType());
    Tensor x = stack(trial);
    double previous = Double.POSITIVE_INFINITY;
    for (int pass = 0; pass < MOST_PASSES; pass++) {
      Tensor support = x.abs().gt(rounding);
      x = x.mul(support);
      x = x.div(x.square().sum(new int[] {1}, true).sqrt());
      Tensor c = constraint(x);
      double size = Vectors.largest(c);
      if (size <= rounding * (size > previous / 2 ? 100 : 1)) {
        return point(x);
      } else if (Double.isNaN(size)) {
        return null;
      }
      previous = size;
      x =
          x.addScaled(
              x.matMul(new NormalSystem(x, support, size * size).solve(c)).mul(support), -0.5);
    }
    return null;
  }

  static Tensor constraint(Tensor stack) {
    return stack.matrixTranspose().matMul(stack).sub(stack.eye(stack.size(2)));
  }
}
