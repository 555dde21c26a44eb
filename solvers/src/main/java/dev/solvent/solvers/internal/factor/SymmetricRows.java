package dev.solvent.solvers.internal.factor;

import dev.solvent.autodiff.SparseMatrix;
import java.util.Arrays;

/**
 * A sparse symmetric matrix in compressed rows, with both triangles stored and each row sorted.
 * Dense operands are held row by row.
 */
@SuppressWarnings("ArrayRecordComponent")
public record SymmetricRows(int[] starts, int[] columns, double[] values) {
  /** Copies a matrix, which must be symmetric. */
  public static SymmetricRows of(SparseMatrix matrix) {
    SparseMatrix.Entries entries = matrix.entries();
    return new SymmetricRows(
        rowStarts(entries.rowIndices(), (int) matrix.shape().get(0)),
        entries.columnIndices(),
        entries.values());
  }

  /** Where each row begins, and the last ends, among entries that are sorted by row. */
  public static int[] rowStarts(int[] rows, int count) {
    int[] starts = new int[count + 1];
    for (int row : rows) {
      starts[row + 1]++;
    }
    for (int row = 0; row < count; row++) {
      starts[row + 1] += starts[row];
    }
    return starts;
  }

  /** The identity, but for zeros in some first rows. */
  public static SymmetricRows identity(int order, int zeros) {
    double[] ones = new double[order];
    Arrays.fill(ones, zeros, order, 1);
    return blockDiagonal(0, 1, ones);
  }

  /** Square blocks along the diagonal, after some empty rows. */
  public static SymmetricRows blockDiagonal(int empty, int blockSize, double[] blocks) {
    int[] starts = new int[empty + blocks.length / blockSize + 1];
    Arrays.setAll(starts, row -> Math.max(0, row - empty) * blockSize);
    int[] columns = new int[blocks.length];
    Arrays.setAll(columns, k -> empty + k / (blockSize * blockSize) * blockSize + k % blockSize);
    return new SymmetricRows(starts, columns, blocks);
  }

  /** The number of rows. */
  public int order() {
    return starts.length - 1;
  }

  /** this + factor · other. It stores every position of either, whatever the factor. */
  public SymmetricRows plus(SymmetricRows other, double factor) {
    int[] sumStarts = new int[starts.length];
    int[] sumColumns = new int[columns.length + other.columns.length];
    double[] sums = new double[sumColumns.length];
    int count = 0;
    for (int row = 0; row < order(); row++) {
      int a = starts[row];
      int b = other.starts[row];
      while (a < starts[row + 1] || b < other.starts[row + 1]) {
        int mine = a < starts[row + 1] ? columns[a] : Integer.MAX_VALUE;
        int theirs = b < other.starts[row + 1] ? other.columns[b] : Integer.MAX_VALUE;
        sumColumns[count] = Math.min(mine, theirs);
        sums[count++] =
            (mine <= theirs ? values[a++] : 0) + (theirs <= mine ? factor * other.values[b++] : 0);
      }
      sumStarts[row + 1] = count;
    }
    return new SymmetricRows(
        sumStarts, Arrays.copyOf(sumColumns, count), Arrays.copyOf(sums, count));
  }

  /** factor · this. */
  public SymmetricRows scaled(double factor) {
    return new SymmetricRows(starts, columns, Arrays.stream(values).map(v -> factor * v).toArray());
  }

  /** D · this · D, for a diagonal D. */
  public SymmetricRows between(double[] diagonal) {
    double[] products = new double[values.length];
    for (int row = 0; row < order(); row++) {
      for (int k = starts[row]; k < starts[row + 1]; k++) {
        products[k] = diagonal[row] * diagonal[columns[k]] * values[k];
      }
    }
    return new SymmetricRows(starts, columns, products);
  }

  /** The matrix of the entries' magnitudes. */
  public SymmetricRows magnitudes() {
    return new SymmetricRows(starts, columns, Arrays.stream(values).map(Math::abs).toArray());
  }

  /** The product with a vector or a dense matrix. */
  public double[] times(double[] x) {
    int width = x.length / order();
    double[] product = new double[x.length];
    for (int row = 0; row < order(); row++) {
      for (int j = 0; j < width; j++) {
        double sum = 0;
        for (int k = starts[row], end = starts[row + 1]; k < end; k++) {
          sum += values[k] * x[columns[k] * width + j];
        }
        product[row * width + j] = sum;
      }
    }
    return product;
  }
}
