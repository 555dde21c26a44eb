package dev.solvent.cli;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDList;
import ai.djl.ndarray.NDManager;
import dev.solvent.autodiff.internal.NativeArrays;
import dev.solvent.datasets.internal.formats.MatrixWriter;
import dev.solvent.datasets.matrices.Matrix;
import dev.solvent.optimizers.internal.files.AtomicFiles;
import dev.solvent.problems.NonNegativePca;
import dev.solvent.problems.StandardProblem;
import java.io.IOException;
import java.nio.DoubleBuffer;
import java.nio.file.Path;
import java.util.List;

/**
 * A problem whose solution is a matrix or a vector, with the labels that it takes from the input.
 */
record MatrixInput(StandardProblem problem, List<String> rows, List<String> columns)
    implements Input {
  @Override
  public NDList start(Path file, NDManager manager) throws IOException {
    NDArray point = Matrix.read(file).toArray(manager);
    return new NDList(problem instanceof NonNegativePca ? point.reshape(-1) : point);
  }

  @Override
  public void save(Path file, NDArray solution) throws IOException {
    MatrixWriter writer = MatrixWriter.of(file);
    MatrixWriter.Labelled matrix =
        new MatrixWriter.Labelled(
            solution.getShape(),
            DoubleBuffer.wrap(NativeArrays.toDoubles(solution)),
            rows,
            columns);
    AtomicFiles.write(file, stream -> writer.write(stream, matrix));
    if (!rows.isEmpty() && !writer.keepsLabels()) {
      System.err.println(file + " has no place for the labels of its rows; .csv has.");
    }
  }
}
