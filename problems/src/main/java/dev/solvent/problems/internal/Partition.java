package dev.solvent.problems.internal;

import java.util.Arrays;

/** Points in clusters, none of them empty, with their means and sum of squares. */
final class Partition {
  private final PointCloud points;
  private final int[] labels;
  private final int[] sizes;
  private final double[][] centres;
  private final double[][] distances;
  private final double[] lowest = new double[PointCloud.BLOCK];
  private final double[] own = new double[PointCloud.BLOCK];
  private double sumOfSquares;

  /** Gives each point to the nearest of some seeds. */
  Partition(PointCloud points, double[][] seeds) {
    this.points = points;
    labels = new int[points.count];
    sizes = new int[seeds.length];
    centres = new double[seeds.length][points.features];
    distances = new double[seeds.length][PointCloud.BLOCK];
    for (int block = 0; block < points.blocks(); block++) {
      claim(block, seeds);
    }
    // Seeds that coincide leave a cluster empty.
    for (int cluster = 0, i = 0; cluster < sizes.length; cluster++) {
      for (; sizes[cluster] == 0; i++) {
        if (sizes[labels[i]] > 1) {
          leave(i);
          join(i, cluster);
        }
      }
    }
  }

  int[] labels() {
    return labels;
  }

  double[][] centres() {
    return centres;
  }

  double sumOfSquares() {
    return sumOfSquares;
  }

  /**
   * A pass of Hartigan's method, which moves each point that lowers the sum by moving. It leaves
   * fewer local minima than Lloyd's, since it counts that the two means move too. Returns the gain.
   */
  double improve() {
    double before = sumOfSquares;
    for (int block = 0; block < points.blocks(); block++) {
      screen(block);
    }
    return before - sumOfSquares;
  }

  private void claim(int block, double[][] seeds) {
    Arrays.fill(lowest, Double.POSITIVE_INFINITY);
    for (int cluster = 0; cluster < seeds.length; cluster++) {
      points.distances(block, seeds[cluster], distances[cluster]);
      PointCloud.lower(lowest, distances[cluster], 1);
    }
    for (int i = 0; i < points.size(block); i++) {
      int nearest = 0;
      while (distances[nearest][i] > lowest[i]) {
        nearest++;
      }
      join(block * PointCloud.BLOCK + i, nearest);
    }
  }

  /** Looks again at each point that would cost another cluster less than it costs its own. */
  private void screen(int block) {
    int first = block * PointCloud.BLOCK;
    for (int cluster = 0; cluster < sizes.length; cluster++) {
      points.distances(block, centres[cluster], distances[cluster]);
    }
    for (int i = 0; i < points.size(block); i++) {
      int cluster = labels[first + i];
      own[i] = leaving(cluster) * distances[cluster][i];
      distances[cluster][i] = Double.POSITIVE_INFINITY;
    }
    Arrays.fill(lowest, Double.POSITIVE_INFINITY);
    for (int cluster = 0; cluster < sizes.length; cluster++) {
      PointCloud.lower(lowest, distances[cluster], joining(cluster));
    }
    for (int i = 0; i < points.size(block); i++) {
      if (lowest[i] < own[i]) {
        reconsider(first + i);
      }
    }
  }

  /** The means may have moved since the point was screened. */
  private void reconsider(int point) {
    int from = labels[point];
    int best = from;
    // A move must gain more than rounding, or two could undo each other for ever.
    double least = (1 - 1e-12) * leaving(from) * points.distance(point, centres[from]);
    for (int cluster = 0; cluster < sizes.length; cluster++) {
      double cost = joining(cluster) * points.distance(point, centres[cluster]);
      if (cluster != from && cost < least) {
        least = cost;
        best = cluster;
      }
    }
    if (best != from) {
      leave(point);
      join(point, best);
    }
  }

  private double leaving(int cluster) {
    return sizes[cluster] == 1 ? 0 : sizes[cluster] / (sizes[cluster] - 1.0);
  }

  private double joining(int cluster) {
    return sizes[cluster] / (sizes[cluster] + 1.0);
  }

  private void leave(int point) {
    int cluster = labels[point];
    sumOfSquares -= leaving(cluster) * points.distance(point, centres[cluster]);
    points.pull(centres[cluster], point, -1.0 / --sizes[cluster]);
  }

  private void join(int point, int cluster) {
    sumOfSquares += joining(cluster) * points.distance(point, centres[cluster]);
    points.pull(centres[cluster], point, 1.0 / ++sizes[cluster]);
    labels[point] = cluster;
  }
}
