package dev.solvent.manifolds;

import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.SmallArrays;
import org.jspecify.annotations.Nullable;

/**
 * The two maps that a solver needs at every step, for a matrix so small and thin that Java is
 * quicker than a kernel. A matrix is held as its orthonormal vectors, one array each.
 */
record SmallStiefel(int rows, int columns) {
  private static final int MOST_VECTORS = 6;

  /** Within this ‖c‖, the dissolving map converges in a few passes. */
  private static final double NEAR = 0.9;

  boolean suits(Tensor x) {
    return Math.min(rows, columns) <= MOST_VECTORS && SmallArrays.mayCompute(x.array());
  }

  /** The polar factor, by repeating A; null if the matrix is too far away for that. */
  @Nullable Tensor polar(Tensor start, double enough) {
    double[][] x = vectors(start);
    while (true) {
      double[][] c = overlaps(x, x);
      double squares = 0;
      for (int i = 0; i < c.length; i++) {
        c[i][i] -= 1;
        squares += SmallArrays.dot(c[i], c[i]);
      }
      if (!(Math.sqrt(squares) < NEAR)) {
        return null;
      }
      x = lessCombinations(x, x, c);
      if (Math.sqrt(squares) <= enough) {
        return matrix(x, start);
      }
    }
  }

  /** V - X sym(XᵀV). */
  Tensor project(Tensor point, Tensor vector) {
    double[][] x = vectors(point);
    double[][] v = vectors(vector);
    double[][] twice = overlaps(x, v);
    for (int i = 0; i < x.length; i++) {
      for (int j = 0; j <= i; j++) {
        twice[i][j] += twice[j][i];
        twice[j][i] = twice[i][j];
      }
    }
    return matrix(lessCombinations(v, x, twice), vector);
  }

  private static double[][] overlaps(double[][] a, double[][] b) {
    double[][] products = new double[a.length][a.length];
    for (int i = 0; i < a.length; i++) {
      for (int j = 0; j < a.length; j++) {
        products[i][j] = SmallArrays.dot(a[i], b[j]);
      }
    }
    return products;
  }

  /** V - XS / 2. */
  private static double[][] lessCombinations(double[][] v, double[][] x, double[][] s) {
    double[][] result = new double[v.length][];
    for (int j = 0; j < v.length; j++) {
      result[j] = v[j].clone();
      for (int i = 0; i < x.length; i++) {
        SmallArrays.addTo(result[j], x[i], -s[i][j] / 2);
      }
    }
    return result;
  }

  private double[][] vectors(Tensor matrix) {
    double[] entries = matrix.toDoubles();
    double[][] vectors = new double[Math.min(rows, columns)][Math.max(rows, columns)];
    for (int v = 0; v < vectors.length; v++) {
      for (int i = 0; i < vectors[v].length; i++) {
        vectors[v][i] = entries[position(v, i)];
      }
    }
    return vectors;
  }

  private Tensor matrix(double[][] vectors, Tensor like) {
    double[] entries = new double[rows * columns];
    for (int v = 0; v < vectors.length; v++) {
      for (int i = 0; i < vectors[v].length; i++) {
        entries[position(v, i)] = vectors[v][i];
      }
    }
    return like.constant(entries, rows, columns);
  }

  private int position(int vector, int entry) {
    return rows < columns ? vector * columns + entry : entry * columns + vector;
  }
}
