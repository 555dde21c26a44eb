package dev.solvent.problems;

import ai.djl.ndarray.types.DataType;
import dev.solvent.autodiff.Autodiff;
import dev.solvent.autodiff.Tensor;

/** Argument checks that the problems share. */
final class Inputs {
  private Inputs() {}

  static void matrix(String name, Tensor matrix) {
    if (matrix.rank() != 2 || matrix.size() == 0 || matrix.dataType() != DataType.FLOAT64) {
      throw new IllegalArgumentException(
          name
              + " must be a float64 matrix, not "
              + matrix.dataType()
              + " of shape "
              + matrix.shape()
              + (matrix.dataType() == DataType.FLOAT64 ? "" : "; convert it with toType"));
    }
  }

  static void symmetric(String name, Tensor matrix) {
    matrix(name, matrix);
    boolean symmetric =
        matrix.size(0) == matrix.size(1)
            && Autodiff.value(
                    m -> m.sub(m.transpose()).norm().lte(m.norm().mul(1e-12)), matrix.array())
                == 1;
    if (!symmetric) {
      throw new IllegalArgumentException(
          name + ", of shape " + matrix.shape() + ", is not symmetric and finite");
    }
  }

  static void count(String name, long value, long most) {
    if (value < 1 || value > most) {
      throw new IllegalArgumentException(name + " must be from 1 to " + most + ", not " + value);
    }
  }

  static int size(Tensor matrix, int axis) {
    return Math.toIntExact(matrix.size(axis));
  }
}
