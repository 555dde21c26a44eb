package dev.solvent.problems;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.types.DataType;
import dev.solvent.autodiff.Autodiff;
import dev.solvent.autodiff.Objective;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.Probes;
import java.util.function.BiFunction;
import java.util.stream.LongStream;

/** Argument checks that the problems share. */
final class Inputs {
  private Inputs() {}

  static void matrix(String name, Tensor matrix) {
    if (hasGaps(name, matrix)) {
      throw new IllegalArgumentException(name + " must have no NaN");
    }
  }

  /** Checks all else of a matrix, and returns whether it has a NaN. */
  static boolean hasGaps(String name, Tensor matrix) {
    if (matrix.rank() != 2 || matrix.size() == 0 || matrix.dataType() != DataType.FLOAT64) {
      throw new IllegalArgumentException(
          name
              + " must be a float64 matrix, not "
              + matrix.dataType()
              + " of shape "
              + matrix.shape()
              + (matrix.dataType() == DataType.FLOAT64 ? "" : "; convert it with toType"));
    }
    if (Double.isFinite(Autodiff.value(Tensor::sum, matrix.array()))) {
      return false;
    }
    if (byRows(matrix, (from, to) -> matrix.slice(0, from, to).abs().eq(Double.POSITIVE_INFINITY))
        > 0) {
      throw new IllegalArgumentException(name + " must have no infinite entry");
    }
    return Double.isNaN(Autodiff.value(Tensor::max, matrix.array()));
  }

  static void symmetric(String name, Tensor matrix) {
    matrix(name, matrix);
    if (matrix.size(0) != matrix.size(1)) {
      throw new IllegalArgumentException(name + ", of shape " + matrix.shape() + ", is not square");
    }
    double skew =
        byRows(
            matrix,
            (from, to) -> matrix.slice(0, from, to).sub(matrix.slice(1, from, to).transpose()));
    if (!(skew <= 1e-12 * byRows(matrix, (from, to) -> matrix.slice(0, from, to)))) {
      throw new IllegalArgumentException(
          name + ", of shape " + matrix.shape() + ", is not symmetric");
    }
  }

  /**
   * The norm of a matrix that is made a band of rows at a time, so that a check takes little
   * memory.
   */
  private static double byRows(Tensor like, BiFunction<Long, Long, Tensor> band) {
    long height = 1 + (1 << 20) / like.size(1);
    return LongStream.iterate(0, from -> from < like.size(0), from -> from + height)
        .mapToDouble(
            from ->
                Autodiff.value(
                    m -> band.apply(from, Math.min(from + height, m.size(0))).norm(), like.array()))
        .reduce(0, Math::hypot);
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
