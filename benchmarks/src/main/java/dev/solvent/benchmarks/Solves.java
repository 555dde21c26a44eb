package dev.solvent.benchmarks;

import ai.djl.ndarray.NDManager;
import dev.solvent.autodiff.SparseMatrix;
import dev.solvent.autodiff.Tensor;
import dev.solvent.datasets.matrices.Matrix;
import dev.solvent.datasets.matrices.ReadOptions;
import dev.solvent.problems.StandardProblem;
import dev.solvent.problems.SymmetricMatrix;
import dev.solvent.solvers.Result;
import dev.solvent.solvers.Status;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;

/**
 * What the benchmarks of solves share: their inputs, and the checks that make a time worth
 * printing.
 */
final class Solves {
  private Solves() {}

  static Tensor dense(Path file, NDManager manager) {
    try {
      return Tensor.of(
          Matrix.read(file, ReadOptions.defaults().withHeader(false)).toArray(manager));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  static SymmetricMatrix sparse(Matrix matrix, NDManager manager) {
    return SymmetricMatrix.of(
        SparseMatrix.of(
            manager,
            matrix.rows(),
            matrix.columns(),
            matrix.rowIndices(),
            matrix.columnIndices(),
            matrix.values()));
  }

  static Result converged(Result result) {
    if (result.status() != Status.CONVERGED) {
      throw new IllegalStateException("The solve ended with " + result);
    }
    return result;
  }

  /**
   * The median time of three solves to the answer, after one that loads the classes and the
   * kernels.
   */
  static double warm(StandardProblem problem, NDManager manager) {
    Runnable solve =
        () -> {
          try (NDManager scratch = manager.newSubManager()) {
            converged(problem.solve(scratch).result());
          }
        };
    solve.run();
    return Rounds.median(DoubleStream.generate(() -> Rounds.time(solve)).limit(3));
  }

  static void requireSame(String name, double[] ours, double[] theirs) {
    if (ours.length != theirs.length
        || IntStream.range(0, ours.length)
            .anyMatch(i -> !(Math.abs(ours[i] / theirs[i] - 1) < 1e-5))) {
      throw new IllegalStateException(
          name + " gave " + Arrays.toString(ours) + ", and the peer " + Arrays.toString(theirs));
    }
  }
}
