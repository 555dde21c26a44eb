package dev.solvent.manifolds;

import ai.djl.ndarray.types.Shape;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.NativeArrays;
import dev.solvent.autodiff.internal.Workspace;
import java.util.Arrays;
import java.util.List;

/** Argument checks that the manifolds share. */
final class Checks {
  private Checks() {}

  static Shape positive(String manifold, int... sizes) {
    if (sizes.length == 0 || Arrays.stream(sizes).anyMatch(size -> size < 1)) {
      throw new IllegalArgumentException(
          manifold + " needs sizes of at least 1, not " + Arrays.toString(sizes));
    }
    return new Shape(Arrays.stream(sizes).asLongStream().toArray());
  }

  static void rankAtMost(String manifold, long rank, long most) {
    if (rank < 1 || rank > most) {
      throw new IllegalArgumentException(
          manifold + " needs a rank from 1 to " + most + ", not " + rank);
    }
  }

  static Tensor point(Manifold manifold, Tensor x) {
    return x.shape().equals(manifold.shape()) ? x : shaped(manifold.name(), x, manifold.shape());
  }

  static Tensor onlyPart(String manifold, List<Tensor> parts, Shape shape) {
    if (parts.size() != 1) {
      throw new IllegalArgumentException(
          "A point of " + manifold + " has 1 part, not " + parts.size());
    }
    return shaped(manifold, parts.get(0), shape);
  }

  /** Returns 1 for a symmetric matrix, -1 for a skew-symmetric one, and 0 for any other. */
  static int symmetry(String manifold, Tensor matrix) {
    if (matrix.rank() != 2 || matrix.size(0) != matrix.size(1)) {
      throw new IllegalArgumentException(
          manifold + " needs a square matrix, not one of shape " + matrix.shape());
    }
    try (Workspace scratch = Workspace.temporary(matrix.array().getManager())) {
      double rounding = 100 * NativeArrays.epsilon(matrix.dataType()) * matrix.norm().toDouble();
      if (matrix.sub(matrix.transpose()).norm().toDouble() <= rounding) {
        return 1;
      }
      return matrix.add(matrix.transpose()).norm().toDouble() <= rounding ? -1 : 0;
    }
  }

  static void symmetric(String manifold, Tensor matrix) {
    if (symmetry(manifold, matrix) != 1) {
      throw notSymmetric(manifold);
    }
  }

  static IllegalArgumentException notSymmetric(String manifold) {
    return new IllegalArgumentException(manifold + " needs a finite, symmetric matrix B");
  }

  static Tensor shaped(String manifold, Tensor x, Shape shape) {
    if (!x.shape().equals(shape)) {
      throw new IllegalArgumentException(
          "A point of " + manifold + " has shape " + shape + ", not " + x.shape());
    }
    return x;
  }
}
