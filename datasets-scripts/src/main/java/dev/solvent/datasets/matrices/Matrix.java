package dev.solvent.datasets.matrices;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDManager;
import ai.djl.ndarray.types.Shape;
import dev.solvent.datasets.internal.Limits;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/** A matrix from a file, with its labels. It is sparse if the file was. */
public final class Matrix {

  private final String source;
  private final int rows;
  private final int columns;
  private final Entries entries;
  private final List<String> rowLabels;
  private final List<String> columnLabels;

  Matrix(
      String source,
      int rows,
      int columns,
      Entries entries,
      List<String> rowLabels,
      List<String> columnLabels) {
    this.source = source;
    this.rows = rows;
    this.columns = columns;
    this.entries = entries;
    this.rowLabels = List.copyOf(rowLabels);
    this.columnLabels = List.copyOf(columnLabels);
  }

  /**
   * Reads Matrix Market, or a table separated by commas, semicolons, tabs or spaces; gzipped or
   * not.
   *
   * @throws IOException with the file, the line and the cause, if it is faulty or ambiguous
   */
  public static Matrix read(Path file) throws IOException {
    return read(file, false);
  }

  /** As {@link #read}, but cells that are empty, or absent from a sparse file, become NaN. */
  public static Matrix readWithGaps(Path file) throws IOException {
    return read(file, true);
  }

  /**
   * Reads a graph from Gset, an edge list or an adjacency matrix, and returns its sparse Laplacian.
   * The row labels name the vertices, unless those are the numbers from 1.
   */
  public static Matrix readLaplacian(Path file) throws IOException {
    return GraphReader.laplacian(TextFile.read(file));
  }

  private static Matrix read(Path file, boolean gaps) throws IOException {
    TextFile text = TextFile.read(file);
    return MatrixMarketReader.recognizes(text)
        ? MatrixMarketReader.read(text, gaps)
        : TableReader.read(text, gaps);
  }

  /** Returns the number of rows. */
  public int rows() {
    return rows;
  }

  /** Returns the number of columns. */
  public int columns() {
    return columns;
  }

  /** Returns whether the file listed entries rather than all cells. */
  public boolean isSparse() {
    return entries.sparse;
  }

  /** Returns the labels of the rows, or none. */
  public List<String> rowLabels() {
    return rowLabels;
  }

  /** Returns the labels of the columns, or none. */
  public List<String> columnLabels() {
    return columnLabels;
  }

  /** Returns the row of each of {@link #values}, from 0. */
  public int[] rowIndices() {
    return IntStream.range(0, entries.count).map(entries::row).toArray();
  }

  /** Returns the column of each of {@link #values}, from 0. */
  public int[] columnIndices() {
    return IntStream.range(0, entries.count).map(entries::column).toArray();
  }

  /**
   * Returns the real parts of the entries, with both halves of a symmetric file. Repeats add up.
   */
  public double[] values() {
    return IntStream.range(0, entries.count).mapToDouble(entries::real).toArray();
  }

  /** Returns the imaginary parts of the entries. */
  public double[] imaginaryValues() {
    return IntStream.range(0, entries.count).mapToDouble(entries::imaginary).toArray();
  }

  /** Returns the real parts of all cells, row by row. */
  public double[] toDense() throws IOException {
    if ((long) rows * columns > Limits.MOST_ENTRIES) {
      throw new IOException(
          source
              + ": a dense "
              + rows
              + " x "
              + columns
              + " matrix is needed here, and the limit is "
              + Limits.MOST_ENTRIES
              + " cells");
    }
    double[] cells = new double[rows * columns];
    Arrays.fill(cells, entries.absent);
    for (int k = 0; k < entries.count; k++) {
      int at = entries.row(k) * columns + entries.column(k);
      cells[at] = entries.real(k) + (Double.isNaN(cells[at]) ? 0 : cells[at]);
    }
    return cells;
  }

  /**
   * Returns all cells as a float64 array of shape (rows, columns).
   *
   * @throws IOException if an entry is complex, or there are more than 100 million cells
   */
  public NDArray toArray(NDManager manager) throws IOException {
    // A copy, since DJL's array is a view of a Java buffer, which PyTorch's autograd would outlive.
    try (NDArray view = manager.create(requireReal().toDense(), new Shape(rows, columns))) {
      return view.duplicate();
    }
  }

  /** Returns this matrix, or throws with the line of its first complex entry. */
  public Matrix requireReal() throws IOException {
    for (int k = 0; k < entries.count; k++) {
      if (entries.imaginary(k) != 0) {
        throw TextFile.failure(
            source, entries.line(k), "this entry is complex, and a real matrix is needed");
      }
    }
    return this;
  }

  /**
   * Returns (M + Mᵀ) / 2 if this matrix is symmetric to 1e-8 of its largest entry, and throws with
   * the line of the first entry that is not.
   */
  public Matrix symmetric() throws IOException {
    if (rows != columns) {
      throw new IOException(
          source
              + ": a symmetric matrix is needed, but this one has "
              + rows
              + " rows and "
              + columns
              + " columns");
    }
    Entries.Lookup cell = entries.sparse ? entries.lookup(columns) : denseLookup();
    double rounding = 1e-8 * Arrays.stream(values()).map(Math::abs).max().orElse(0);
    Entries averaged = new Entries(entries.sparse, 0);
    boolean exact = true;
    for (int k = 0; k < entries.count; k++) {
      int i = entries.row(k);
      int j = entries.column(k);
      if (Math.abs(cell.at(i, j) - cell.at(j, i)) > rounding) {
        throw TextFile.failure(
            source,
            entries.line(k),
            "the matrix is not symmetric: entry ("
                + (i + 1)
                + ", "
                + (j + 1)
                + ") is "
                + cell.at(i, j)
                + ", but ("
                + (j + 1)
                + ", "
                + (i + 1)
                + ") is "
                + cell.at(j, i));
      }
      exact &= cell.at(i, j) == cell.at(j, i);
    }
    for (int k = 0; !exact && k < entries.count; k++) {
      averaged.add(entries.row(k), entries.column(k), entries.real(k) / 2, 0, entries.line(k));
      averaged.add(entries.column(k), entries.row(k), entries.real(k) / 2, 0, entries.line(k));
    }
    List<String> labels = rowLabels.isEmpty() ? columnLabels : rowLabels;
    return new Matrix(
        source,
        rows,
        columns,
        exact ? entries : averaged,
        labels,
        columnLabels.isEmpty() ? labels : columnLabels);
  }

  /** Says what was found in the file. */
  @Override
  public String toString() {
    return source
        + ": "
        + rows
        + " x "
        + columns
        + (isSparse() ? ", sparse" : "")
        + (rowLabels.isEmpty() ? "" : ", rows labelled from " + TextFile.quote(rowLabels.get(0)))
        + (columnLabels.isEmpty() ? "" : ", columns ")
        + String.join(", ", columnLabels.stream().limit(8).map(TextFile::quote).toList())
        + (columnLabels.size() > 8 ? ", ..." : "");
  }

  private Entries.Lookup denseLookup() throws IOException {
    double[] cells = toDense();
    return (row, column) -> cells[row * columns + column];
  }
}
