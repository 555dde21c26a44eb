package dev.solvent.datasets.poses;

import java.util.Arrays;
import java.util.Comparator;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * The two kinds of pose in a g2o file: how each is written, and how its information becomes two
 * weights.
 */
enum Space {
  /** x, y and an angle. */
  PLANE("SE2", 2, 3, 3),

  /** x, y, z and a quaternion x, y, z, w. */
  SPACE("SE3:QUAT", 3, 7, 6);

  final String vertex;
  final String edge;
  final int dimension;
  final int numbers;
  final int freedoms;

  Space(String suffix, int dimension, int numbers, int freedoms) {
    vertex = "VERTEX_" + suffix;
    edge = "EDGE_" + suffix;
    this.dimension = dimension;
    this.numbers = numbers;
    this.freedoms = freedoms;
  }

  /**
   * [[R, t], [0, 1]] row by row, from the first numbers. It has NaN for a quaternion of length 0.
   */
  double[] matrix(double[] p) {
    if (this == PLANE) {
      double cos = Math.cos(p[2]);
      double sin = Math.sin(p[2]);
      return new double[] {cos, -sin, p[0], sin, cos, p[1], 0, 0, 1};
    }
    double length = Math.hypot(Math.hypot(p[3], p[4]), Math.hypot(p[5], p[6]));
    double x = p[3] / length;
    double y = p[4] / length;
    double z = p[5] / length;
    double w = p[6] / length;
    return Stream.of(
            new double[] {1 - 2 * (y * y + z * z), 2 * (x * y - z * w), 2 * (x * z + y * w), p[0]},
            new double[] {2 * (x * y + z * w), 1 - 2 * (x * x + z * z), 2 * (y * z - x * w), p[1]},
            new double[] {2 * (x * z - y * w), 2 * (y * z + x * w), 1 - 2 * (x * x + y * y), p[2]},
            new double[] {0, 0, 0, 1})
        .flatMapToDouble(Arrays::stream)
        .toArray();
  }

  /** The inverse of {@link #matrix}. */
  double[] numbers(double[] m) {
    if (this == PLANE) {
      return new double[] {m[2], m[5], Math.atan2(m[3], m[0])};
    }
    // Row k is 4qₖ times the quaternion q, and the one with the largest qₖ loses the fewest digits.
    double[][] rows = {
      {1 + m[0] - m[5] - m[10], m[1] + m[4], m[2] + m[8], m[9] - m[6]},
      {m[1] + m[4], 1 - m[0] + m[5] - m[10], m[6] + m[9], m[2] - m[8]},
      {m[2] + m[8], m[6] + m[9], 1 - m[0] - m[5] + m[10], m[4] - m[1]},
      {m[9] - m[6], m[2] - m[8], m[4] - m[1], 1 + m[0] + m[5] + m[10]}
    };
    int k =
        IntStream.range(0, 4)
            .boxed()
            .max(Comparator.comparingDouble(i -> rows[i][i]))
            .orElseThrow();
    double[] q = rows[k];
    double length = Math.copySign(2 * Math.sqrt(q[k]), q[3]);
    return new double[] {
      m[3], m[7], m[11], q[0] / length, q[1] / length, q[2] / length, q[3] / length
    };
  }

  /** τ, from an edge's numbers; NaN unless the translation's information is positive definite. */
  double translationWeight(double[] edgeNumbers) {
    return dimension / traceOfInverse(edgeNumbers, 0, dimension);
  }

  /** κ, likewise. */
  double rotationWeight(double[] edgeNumbers) {
    return (this == PLANE ? 1 : 1.5) / traceOfInverse(edgeNumbers, dimension, freedoms - dimension);
  }

  /** For a diagonal block of the information matrix, by Gauss-Jordan elimination. */
  private double traceOfInverse(double[] edgeNumbers, int first, int size) {
    double[][] rows = new double[size][2 * size];
    for (int i = 0; i < size; i++) {
      for (int j = 0; j < size; j++) {
        int row = first + Math.min(i, j);
        rows[i][j] = edgeNumbers[numbers + row * freedoms - row * (row - 1) / 2 + Math.abs(i - j)];
      }
      rows[i][size + i] = 1;
    }
    for (int k = 0; k < size; k++) {
      if (!(rows[k][k] > 0)) {
        return Double.NaN;
      }
      for (int i = 0; i < size; i++) {
        double share = i == k ? 0 : rows[i][k] / rows[k][k];
        for (int j = 0; j < 2 * size; j++) {
          rows[i][j] -= share * rows[k][j];
        }
      }
    }
    return IntStream.range(0, size).mapToDouble(i -> rows[i][size + i] / rows[i][i]).sum();
  }
}
