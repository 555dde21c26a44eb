package dev.solvent.datasets.matrices;

import static dev.solvent.datasets.internal.reading.Reading.quote;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDManager;
import ai.djl.ndarray.types.Shape;
import dev.solvent.datasets.internal.content.Entries;
import dev.solvent.datasets.internal.content.Grid;
import dev.solvent.datasets.internal.content.Symmetry;
import dev.solvent.datasets.internal.formats.MatrixFiles;
import dev.solvent.datasets.internal.reading.Need;
import dev.solvent.datasets.internal.reading.Reading;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Collections;
import java.util.List;
import java.util.stream.IntStream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A matrix from a file, with its labels. It is sparse if the file was. */
public final class Matrix {
  private static final Logger LOG = LoggerFactory.getLogger(Matrix.class);

  private final Reading reading;
  private final Grid grid;
  private final Entries entries;

  private Matrix(Reading reading, Grid grid) {
    this.reading = reading;
    this.grid = grid;
    entries = grid.entries();
  }

  /**
   * Reads a delimited table, Matrix Market, NumPy's .npy or .npz, MATLAB's .mat, Octave's text or
   * an Excel workbook; gzipped or not. A guess that could change the matrix is logged as a warning.
   *
   * @throws IOException with the file, the line and the cause, if it is faulty or ambiguous
   */
  public static Matrix read(Path file) throws IOException {
    return read(file, ReadOptions.defaults());
  }

  /** As {@link #read(Path)}, with what is known of the file. */
  public static Matrix read(Path file, ReadOptions options) throws IOException {
    return read(file, Need.MATRIX, options);
  }

  private static Matrix read(Path file, Need need, ReadOptions options) throws IOException {
    Reading reading = new Reading(file.toString(), need, options.choices, options.progress);
    Grid grid = MatrixFiles.read(reading, file);
    reading.warnings().forEach(LOG::warn);
    return new Matrix(reading, grid);
  }

  /**
   * As {@link #read(Path)}, but cells that are empty, or absent from a sparse file, become NaN. A
   * list of (row, column, value) gives a sparse matrix, with a row or column for each name.
   */
  public static Matrix readWithGaps(Path file) throws IOException {
    return readWithGaps(file, ReadOptions.defaults());
  }

  /** As {@link #readWithGaps(Path)}, with what is known of the file. */
  public static Matrix readWithGaps(Path file, ReadOptions options) throws IOException {
    return read(file, Need.MATRIX_WITH_GAPS, options);
  }

  /**
   * Reads a graph from a list of edges, Gset, DIMACS, METIS, KONECT, SNAP, Pajek or an adjacency
   * matrix, and returns its sparse Laplacian. The row labels name the vertices, unless those are
   * the numbers from 1.
   */
  public static Matrix readLaplacian(Path file) throws IOException {
    return readLaplacian(file, ReadOptions.defaults());
  }

  /** As {@link #readLaplacian(Path)}, with what is known of the file. */
  public static Matrix readLaplacian(Path file, ReadOptions options) throws IOException {
    return read(file, Need.GRAPH, options);
  }

  /** Returns each guess that could have changed the matrix, with the option that settles it. */
  public List<String> warnings() {
    return reading.warnings();
  }

  /** Returns what else was done in reading, such as each column of words that was set aside. */
  public List<String> notes() {
    return reading.notes();
  }

  /** Returns the number of rows. */
  public int rows() {
    return grid.rows();
  }

  /** Returns the number of columns. */
  public int columns() {
    return grid.columns();
  }

  /** Returns whether the file listed entries rather than all cells. */
  public boolean isSparse() {
    return grid.sparse();
  }

  /** Returns the labels of the rows, or none. */
  public List<String> rowLabels() {
    return Collections.unmodifiableList(grid.rowLabels());
  }

  /** Returns the labels of the columns, or none. */
  public List<String> columnLabels() {
    return Collections.unmodifiableList(grid.columnLabels());
  }

  /** Returns the row of each of {@link #values}, from 0. */
  public int[] rowIndices() {
    return IntStream.range(0, entries.count()).map(entries::row).toArray();
  }

  /** Returns the column of each of {@link #values}, from 0. */
  public int[] columnIndices() {
    return IntStream.range(0, entries.count()).map(entries::column).toArray();
  }

  /**
   * Returns the real parts of the entries, with both halves of a symmetric file. Repeats add up.
   */
  public double[] values() {
    return IntStream.range(0, entries.count()).mapToDouble(entries::real).toArray();
  }

  /** Returns the imaginary parts of the entries. */
  public double[] imaginaryValues() {
    return IntStream.range(0, entries.count()).mapToDouble(entries::imaginary).toArray();
  }

  /** Returns the real parts of all cells, row by row. */
  public double[] toDense() throws IOException {
    return grid.toDense(reading);
  }

  /**
   * Returns all cells as a float64 array of shape (rows, columns).
   *
   * @throws IOException if an entry is complex, or there are more than 100 million cells
   */
  public NDArray toArray(NDManager manager) throws IOException {
    // A copy, since DJL's array is a view of a Java buffer, which PyTorch's autograd would outlive.
    try (NDArray view = manager.create(requireReal().toDense(), new Shape(rows(), columns()))) {
      return view.duplicate();
    }
  }

  /** Returns this matrix, or throws with the line of its first complex entry. */
  public Matrix requireReal() throws IOException {
    grid.requireReal(reading);
    return this;
  }

  /**
   * Returns (M + Mᵀ) / 2 if this matrix is symmetric to 1e-8 of its largest entry (1e-6 for float32
   * values), and throws with the line of the first entry that is not.
   */
  public Matrix symmetric() throws IOException {
    return new Matrix(reading, Symmetry.averaged(reading, grid));
  }

  /** Says what was found in the file. */
  @Override
  public String toString() {
    List<String> rowLabels = grid.rowLabels();
    List<String> columnLabels = grid.columnLabels();
    return reading.name
        + ": "
        + rows()
        + " x "
        + columns()
        + (isSparse() ? ", sparse" : "")
        + (rowLabels.isEmpty() ? "" : ", rows labelled from " + quote(rowLabels.get(0)))
        + (columnLabels.isEmpty() ? "" : ", columns " + quote(columnLabels));
  }
}
