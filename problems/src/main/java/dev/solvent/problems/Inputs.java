package dev.solvent.problems;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.types.DataType;
import dev.solvent.autodiff.Autodiff;
import dev.solvent.autodiff.Objective;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.Probes;

/** Argument checks that the problems share. */
final class Inputs {
  private Inputs() {}

  static void matrix(String name, Tensor matrix) {
    matrixWithGaps(name, matrix);
    if (Autodiff.value(m -> m.eq(m).min(), matrix.array()) == 0) {
      throw new IllegalArgumentException(name + " must have no NaN");
    }
  }

  static void matrixWithGaps(String name, Tensor matrix) {
    if (matrix.rank() != 2 || matrix.size() == 0 || matrix.dataType() != DataType.FLOAT64) {
      throw new IllegalArgumentException(
          name
              + " must be a float64 matrix, not "
              + matrix.dataType()
              + " of shape "
              + matrix.shape()
              + (matrix.dataType() == DataType.FLOAT64 ? "" : "; convert it with toType"));
    }
    if (Autodiff.value(m -> m.abs().eq(Double.POSITIVE_INFINITY).max(), matrix.array()) == 1) {
      throw new IllegalArgumentException(name + " must have no infinite entry");
    }
  }

  static void symmetric(String name, Tensor matrix) {
    matrix(name, matrix);
    if (matrix.size(0) != matrix.size(1)) {
      throw new IllegalArgumentException(name + ", of shape " + matrix.shape() + ", is not square");
    }
    if (Autodiff.value(m -> m.sub(m.transpose()).norm().lte(m.norm().mul(1e-12)), matrix.array())
        == 0) {
      throw new IllegalArgumentException(
          name + ", of shape " + matrix.shape() + ", is not symmetric");
    }
  }

  /** An adjacency matrix is the likely mistake, and would give a wrong cut. */
  static void laplacian(SymmetricMatrix matrix) {
    Objective hasZeroRowSums =
        d -> matrix.times(d.onesLike()).norm().lte(matrix.times(Probes.like(d)).norm().mul(1e-6));
    try (NDArray diagonal = matrix.diagonal().array()) {
      if (Autodiff.value(hasZeroRowSums, diagonal) == 0) {
        throw new IllegalArgumentException(
            "The rows of a Laplacian sum to zero, and these do not. For an adjacency matrix A, it is diag(A·1) - A.");
      }
    }
  }

  static void count(String name, long value, long most) {
    if (value < 1 || value > most) {
      throw new IllegalArgumentException(name + " must be from 1 to " + most + ", not " + value);
    }
  }

  static void rankOfUnitRows(int rank, long rows) {
    count("The rank", rank, rows);
    if (rank == 1 && rows > 1) {
      throw new IllegalArgumentException(
          "The rank must be at least 2: rows of one entry are 1 or -1, and no solver can move them");
    }
  }

  static int size(Tensor matrix, int axis) {
    return Math.toIntExact(matrix.size(axis));
  }
}
