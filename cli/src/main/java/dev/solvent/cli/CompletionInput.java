package dev.solvent.cli;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDList;
import ai.djl.ndarray.NDManager;
import ai.djl.ndarray.types.Shape;
import dev.solvent.autodiff.SparseMatrix;
import dev.solvent.autodiff.Tensor;
import dev.solvent.datasets.internal.Limits;
import dev.solvent.datasets.matrices.Matrix;
import dev.solvent.problems.Completion;
import dev.solvent.problems.NonNegativeCompletion;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * A completion that is solved by its two factors.
 *
 * @param savesFactors whether the factors are saved, and not their product
 */
record CompletionInput(
    Completion problem,
    long height,
    long width,
    int rank,
    List<String> rows,
    List<String> columns,
    boolean savesFactors)
    implements Input {
  /** Up to this many cells, the whole matrix costs no more to work with than its factors. */
  private static final long FEW_CELLS = 100_000;

  /** Takes the papers' dense form where it can do what is asked, and is wanted or no dearer. */
  static Input of(
      Matrix matrix,
      int rank,
      boolean nonNegative,
      boolean savesFactors,
      boolean asWritten,
      NDManager manager)
      throws IOException {
    double[] values = matrix.values();
    if (nonNegative && Arrays.stream(values).anyMatch(value -> value < 0)) {
      System.err.println(
          "Some known cells are negative, and the filling may not be. Add --allow-negative if it may.");
    }
    boolean dense =
        asWritten || !matrix.isSparse() || (long) matrix.rows() * matrix.columns() <= FEW_CELLS;
    if (nonNegative && !savesFactors && dense) {
      return new MatrixInput(
          new NonNegativeCompletion(Tensor.of(matrix.toArray(manager)), rank),
          matrix.rowLabels(),
          matrix.columnLabels());
    }
    SparseMatrix known =
        SparseMatrix.of(
            manager,
            matrix.rows(),
            matrix.columns(),
            whereKnown(matrix.rowIndices(), values),
            whereKnown(matrix.columnIndices(), values),
            Arrays.stream(values).anyMatch(Double::isNaN)
                ? Arrays.stream(values).filter(value -> !Double.isNaN(value)).toArray()
                : values);
    Completion problem = new Completion(known, rank);
    return new CompletionInput(
        nonNegative ? problem.nonNegative() : problem,
        matrix.rows(),
        matrix.columns(),
        rank,
        matrix.rowLabels(),
        matrix.columnLabels(),
        savesFactors);
  }

  @Override
  public NDList start(Path file, NDManager manager) throws IOException {
    Tensor stacked = Tensor.of(Matrix.read(file).toArray(manager));
    Shape shape = new Shape(height + width, rank);
    if (!stacked.shape().equals(shape)) {
      throw new IOException(
          file
              + " has shape "
              + stacked.shape()
              + ", and the start is the factors as --factors saves them, of shape "
              + shape);
    }
    return new NDList(left(stacked).array(), right(stacked).array());
  }

  @Override
  public void requireSavable(Path file) throws IOException {
    if (!savesFactors && height * width > Limits.MOST_ENTRIES) {
      throw new IOException(
          file
              + " would have "
              + height * width
              + " cells, and the limit is "
              + Limits.MOST_ENTRIES
              + ". Add --factors to save the two factors.");
    }
  }

  @Override
  public void save(Path file, NDArray solution) throws IOException {
    if (savesFactors) {
      boolean labelled = !rows.isEmpty() && !columns.isEmpty();
      new MatrixInput(
              problem,
              labelled ? Stream.concat(rows.stream(), columns.stream()).toList() : List.of(),
              List.of())
          .save(file, solution);
    } else {
      Tensor stacked = Tensor.of(solution);
      new MatrixInput(problem, rows, columns)
          .save(file, left(stacked).matMul(right(stacked).transpose()).array());
    }
  }

  private static int[] whereKnown(int[] indices, double[] values) {
    return IntStream.range(0, values.length)
        .filter(k -> !Double.isNaN(values[k]))
        .map(k -> indices[k])
        .toArray();
  }

  private Tensor left(Tensor stacked) {
    return stacked.slice(0, 0, height);
  }

  private Tensor right(Tensor stacked) {
    return stacked.slice(0, height, stacked.size(0));
  }
}
