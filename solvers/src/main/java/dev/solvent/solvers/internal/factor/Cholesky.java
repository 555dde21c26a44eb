package dev.solvent.solvers.internal.factor;

import dev.solvent.autodiff.Tensor;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;

/**
 * A = CCᵀ, where C is a lower triangular matrix with its rows reordered. The solves take a vector,
 * or a dense matrix row by row.
 */
public final class Cholesky {
  private final int[] order;

  /** The triangle by columns, each with its diagonal entry first. */
  private final int[] starts;

  private final int[] rows;
  private final double[] values;

  Cholesky(int[] order, int[] starts, int[] rows, double[] values) {
    this.order = order;
    this.starts = starts;
    this.rows = rows;
    this.values = values;
  }

  /** Applies a solve to a tensor, off the tape. */
  public static Tensor applied(UnaryOperator<double[]> solve, Tensor b) {
    return b.constant(solve.apply(b.toDoubles()), b.shape().getShape());
  }

  /**
   * The least share of a diagonal entry that is left as its pivot. Near 0, the matrix is singular.
   */
  public double leastPivotShare() {
    double[] squares = new double[order.length];
    for (int k = 0; k < starts[order.length]; k++) {
      squares[rows[k]] += values[k] * values[k];
    }
    return IntStream.range(0, order.length)
        .mapToDouble(j -> values[starts[j]] * values[starts[j]] / squares[j])
        .min()
        .orElseThrow();
  }

  /** A⁻¹b. */
  public double[] solve(double[] b) {
    return backward(forward(b));
  }

  /** C⁻¹b. */
  public double[] forward(double[] b) {
    int width = b.length / order.length;
    double[] x = new double[b.length];
    for (int c = 0; c < width; c++) {
      for (int i = 0; i < order.length; i++) {
        x[i * width + c] = b[order[i] * width + c];
      }
    }
    for (int j = 0; j < order.length; j++) {
      if (width == 1) {
        eliminate(x, j);
      } else {
        eliminate(x, j, width);
      }
    }
    return x;
  }

  /** C⁻ᵀb. */
  public double[] backward(double[] b) {
    int width = b.length / order.length;
    double[] x = b.clone();
    for (int j = order.length - 1; j >= 0; j--) {
      if (width == 1) {
        substitute(x, j);
      } else {
        substitute(x, j, width);
      }
    }
    double[] restored = new double[b.length];
    for (int c = 0; c < width; c++) {
      for (int i = 0; i < order.length; i++) {
        restored[order[i] * width + c] = x[i * width + c];
      }
    }
    return restored;
  }

  // A vector has loops of its own, which run twice as fast as a matrix's would on one column.

  private void eliminate(double[] x, int j) {
    double known = x[j] / values[starts[j]];
    x[j] = known;
    for (int k = starts[j] + 1, end = starts[j + 1]; k < end; k++) {
      x[rows[k]] -= values[k] * known;
    }
  }

  private void substitute(double[] x, int j) {
    double rest = x[j];
    for (int k = starts[j] + 1, end = starts[j + 1]; k < end; k++) {
      rest -= values[k] * x[rows[k]];
    }
    x[j] = rest / values[starts[j]];
  }

  private void eliminate(double[] x, int j, int width) {
    divide(x, j, width);
    for (int k = starts[j] + 1; k < starts[j + 1]; k++) {
      subtract(x, rows[k] * width, j * width, width, values[k]);
    }
  }

  private void substitute(double[] x, int j, int width) {
    for (int k = starts[j] + 1; k < starts[j + 1]; k++) {
      subtract(x, j * width, rows[k] * width, width, values[k]);
    }
    divide(x, j, width);
  }

  private void divide(double[] x, int j, int width) {
    for (int c = j * width; c < (j + 1) * width; c++) {
      x[c] /= values[starts[j]];
    }
  }

  private static void subtract(double[] x, int target, int source, int width, double factor) {
    for (int c = 0; c < width; c++) {
      x[target + c] -= factor * x[source + c];
    }
  }
}
