package dev.solvent.datasets.matrices;

import java.util.Arrays;
import java.util.stream.IntStream;

/** A matrix's entries with the lines that they came from. It grows only as they arrive. */
final class Entries {
  final boolean sparse;

  /** The value of a cell that is not listed. */
  final double absent;

  int count;
  private int[] rows = {};
  private int[] columns = {};
  private int[] lines = {};
  private double[] reals = {};
  private double[] imaginaries = {};

  interface Lookup {
    double at(int row, int column);
  }

  Entries(boolean sparse, double absent) {
    this.sparse = sparse;
    this.absent = absent;
  }

  void add(int row, int column, double real, double imaginary, int line) {
    if (count == reals.length) {
      int capacity = count + count / 2 + 16;
      rows = Arrays.copyOf(rows, capacity);
      columns = Arrays.copyOf(columns, capacity);
      lines = Arrays.copyOf(lines, capacity);
      reals = Arrays.copyOf(reals, capacity);
    }
    if (imaginary != 0) {
      imaginaries =
          imaginaries.length > count ? imaginaries : Arrays.copyOf(imaginaries, reals.length);
      imaginaries[count] = imaginary;
    }
    rows[count] = row;
    columns[count] = column;
    lines[count] = line;
    reals[count++] = real;
  }

  int row(int k) {
    return rows[k];
  }

  int column(int k) {
    return columns[k];
  }

  int line(int k) {
    return lines[k];
  }

  double real(int k) {
    return reals[k];
  }

  double imaginary(int k) {
    return k < imaginaries.length ? imaginaries[k] : 0;
  }

  /** The sum of the real parts at each position. */
  Lookup lookup(long width) {
    long[] positions =
        IntStream.range(0, count).mapToLong(k -> rows[k] * width + columns[k]).sorted().toArray();
    double[] sums = new double[count];
    // A search finds the same one of several equal positions every time.
    IntStream.range(0, count)
        .forEach(
            k -> sums[Arrays.binarySearch(positions, rows[k] * width + columns[k])] += reals[k]);
    return (row, column) -> {
      int at = Arrays.binarySearch(positions, row * width + column);
      return at < 0 ? 0 : sums[at];
    };
  }
}
