package dev.solvent.problems.internal;

import java.util.Arrays;

/**
 * Points in blocks, each held feature by feature. A loop over a block's points then runs along
 * memory, and the compiler turns it into vector instructions.
 */
final class PointCloud {
  static final int BLOCK = 256;

  final int count;
  final int features;
  private final double[] rows;
  private final double[][][] blocks;

  /** Takes the points row by row. */
  PointCloud(double[] rows, int features) {
    this.rows = rows;
    this.features = features;
    count = rows.length / features;
    blocks = new double[(count + BLOCK - 1) / BLOCK][][];
    for (int block = 0; block < blocks.length; block++) {
      blocks[block] = new double[features][size(block)];
      for (int i = 0; i < size(block); i++) {
        for (int f = 0; f < features; f++) {
          blocks[block][f][i] = rows[(block * BLOCK + i) * features + f];
        }
      }
    }
  }

  int blocks() {
    return blocks.length;
  }

  int size(int block) {
    return Math.min(BLOCK, count - block * BLOCK);
  }

  double[] point(int index) {
    return Arrays.copyOfRange(rows, index * features, (index + 1) * features);
  }

  /** The squared distance of one point from a centre. */
  double distance(int index, double[] centre) {
    double sum = 0;
    for (int f = 0; f < features; f++) {
      double gap = rows[index * features + f] - centre[f];
      sum += gap * gap;
    }
    return sum;
  }

  /** Those of a block's points. */
  void distances(int block, double[] centre, double[] into) {
    Arrays.fill(into, 0);
    for (int f = 0; f < features; f++) {
      addSquaredGaps(blocks[block][f], centre[f], into);
    }
  }

  /** Lowers each entry to a multiple of another array's. */
  static void lower(double[] lowest, double[] distances, double factor) {
    for (int i = 0; i < lowest.length; i++) {
      lowest[i] = Math.min(lowest[i], factor * distances[i]);
    }
  }

  /** Moves a centre by a share of its way to a point. */
  void pull(double[] centre, int index, double share) {
    for (int f = 0; f < features; f++) {
      centre[f] += share * (rows[index * features + f] - centre[f]);
    }
  }

  private static void addSquaredGaps(double[] values, double from, double[] sums) {
    for (int i = 0; i < values.length; i++) {
      double gap = values[i] - from;
      sums[i] += gap * gap;
    }
  }
}
