package dev.solvent.problems.internal;

import ai.djl.ndarray.NDList;
import ai.djl.ndarray.NDManager;
import ai.djl.ndarray.types.DataType;
import ai.djl.ndarray.types.Shape;
import dev.solvent.autodiff.LinearAlgebra;
import dev.solvent.autodiff.SparseMatrix;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.NativeArrays;
import dev.solvent.autodiff.internal.SmallArrays;
import dev.solvent.autodiff.internal.Workspace;
import dev.solvent.solvers.Phases;
import dev.solvent.solvers.internal.factor.SymmetricRows;
import java.util.Arrays;
import java.util.List;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;

/**
 * Fits UVᵀ to the known cells by alternating least squares. Each direction's fit has a ridge: the
 * error that is left, over that direction's own strength. That keeps a row from running off, and a
 * weak direction from fitting the others' errors. It vanishes with the error.
 */
public final class AlternatingFit {
  /**
   * The sweeps stop once one gains less than this share of the error, or the error is this share of
   * the data.
   */
  private static final double SLOW = 1e-3;

  private static final double EXACT = 1e-18;

  /** From a random start, the first sweeps may gain little. */
  private static final int FEWEST_SWEEPS = 10;

  private static final int MOST_SWEEPS = 200;

  /** In known cells. With no limit, a direction that had faded could not come back. */
  private static final double MOST_RIDGE = 100;

  private final int[] starts;
  private final int[] columns;
  private final double[] values;
  private final int rank;

  private AlternatingFit(SparseMatrix known, int rank) {
    SparseMatrix.Entries entries = known.entries();
    starts = SymmetricRows.rowStarts(entries.rowIndices(), (int) known.shape().get(0));
    columns = entries.columnIndices();
    values = entries.values();
    this.rank = rank;
  }

  /** U and V, in the current workspace. */
  public static NDList factors(SparseMatrix known, int rank, Phases phases) {
    List<AlternatingFit> sides =
        List.of(new AlternatingFit(known, rank), new AlternatingFit(known.transpose(), rank));
    double total = SmallArrays.dot(sides.get(0).values, sides.get(0).values);
    NDManager manager = Workspace.managerFor(known.values().array());
    try (Workspace scratch = Workspace.temporary(manager)) {
      Tensor v =
          Tensor.of(
              NativeArrays.gaussian(
                  scratch.manager(),
                  DataType.FLOAT64,
                  new Shape(known.shape().get(1), rank),
                  phases.seed()));
      v = v.mul(Math.sqrt(total / sides.get(0).values.length / rank));
      Tensor u;
      double[] error = {total};
      double before;
      int sweeps = 0;
      do {
        before = error[0];
        Whitened left = Whitened.of(sides.get(0).fitted(Whitened.of(v), error));
        u = left.basis();
        v = sides.get(1).fitted(left, error);
        scratch.keepOnly(u, v);
      } while (phases.tryStep(error[0] / 2, Math.abs(before - error[0]))
          && ++sweeps < MOST_SWEEPS
          && error[0] > EXACT * total
          && (sweeps < FEWEST_SWEEPS || error[0] < (1 - SLOW) * before));
      return new NDList(scratch.export(u).array(), scratch.export(v).array());
    }
  }

  /**
   * The same span, with uncorrelated columns whose entries are about 1, and the variance that each
   * had.
   */
  @SuppressWarnings("ArrayRecordComponent")
  private record Whitened(Tensor basis, double[] variances) {
    static Whitened of(Tensor factor) {
      LinearAlgebra.Svd svd = LinearAlgebra.svd(factor);
      double rows = (double) factor.size(0);
      return new Whitened(
          svd.u().mul(Math.sqrt(rows)), svd.values().square().div(rows).toDoubles());
    }
  }

  /** This side's factor, for the other's. It replaces the squared error by the new one. */
  private Tensor fitted(Whitened other, double[] error) {
    double[] fixed = other.basis().toDoubles();
    double noise = Math.max(error[0] / values.length, Double.MIN_NORMAL);
    double[] ridge =
        Arrays.stream(other.variances())
            .map(variance -> 1 / (variance / noise + 1 / MOST_RIDGE))
            .toArray();
    double[] factor = new double[(starts.length - 1) * rank];
    double[] errors = new double[starts.length - 1];
    Arrays.parallelSetAll(errors, row -> fit(row, fixed, ridge, factor));
    error[0] = Arrays.stream(errors).sum();
    return other.basis().constant(factor, errors.length, rank);
  }

  /** Solves one row's normal equations, and returns its squared error. */
  private double fit(int row, double[] fixed, double[] ridge, double[] factor) {
    DMatrixRMaj gram = new DMatrixRMaj(rank, rank);
    DMatrixRMaj right = new DMatrixRMaj(rank, 1);
    for (int k = starts[row]; k < starts[row + 1]; k++) {
      accumulate(fixed, columns[k] * rank, values[k], gram.data, right.data);
    }
    for (int i = 0; i < rank; i++) {
      gram.add(i, i, ridge[i]);
      for (int j = 0; j < i; j++) {
        gram.set(j, i, gram.get(i, j));
      }
    }
    DMatrixRMaj solution = new DMatrixRMaj(rank, 1);
    if (CommonOps_DDRM.solveSPD(gram, right, solution)) {
      System.arraycopy(solution.data, 0, factor, row * rank, rank);
    }
    double error = 0;
    for (int k = starts[row]; k < starts[row + 1]; k++) {
      double miss = values[k];
      for (int j = 0; j < rank; j++) {
        miss -= factor[row * rank + j] * fixed[columns[k] * rank + j];
      }
      error += miss * miss;
    }
    return error;
  }

  private void accumulate(double[] fixed, int first, double value, double[] lower, double[] right) {
    for (int i = 0; i < rank; i++) {
      double entry = fixed[first + i];
      right[i] += value * entry;
      for (int j = 0; j <= i; j++) {
        lower[i * rank + j] += entry * fixed[first + j];
      }
    }
  }
}
