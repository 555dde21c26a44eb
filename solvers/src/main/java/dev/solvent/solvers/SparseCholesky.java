package dev.solvent.solvers;

import ai.djl.ndarray.NDArray;
import dev.solvent.autodiff.Operation;
import dev.solvent.autodiff.SparseMatrix;
import dev.solvent.autodiff.Tensor;
import dev.solvent.solvers.internal.factor.Cholesky;
import dev.solvent.solvers.internal.factor.Elimination;
import dev.solvent.solvers.internal.factor.SymmetricRows;
import java.util.function.UnaryOperator;

/**
 * The factorisation of a sparse, symmetric, positive definite matrix A. Where A is the stiff part
 * of an objective, {@code problem.withPreconditioner(x -> factor::solve)} often turns thousands of
 * steps into tens.
 *
 * <p>It lives on Java's heap, needs no closing, and may be shared between threads.
 */
public final class SparseCholesky {
  private final int order;
  private final Operation inverse;

  private SparseCholesky(int order, Cholesky factor) {
    this.order = order;
    UnaryOperator<NDArray> solve = b -> Cholesky.applied(factor::solve, Tensor.of(b)).array();
    inverse = Operation.linear("SparseCholesky.solve", solve, solve);
  }

  /**
   * Factors a matrix.
   *
   * @throws IllegalArgumentException if it is not symmetric and positive definite
   */
  public static SparseCholesky of(SparseMatrix matrix) {
    return of(matrix, 0);
  }

  /**
   * Factors A + shift · I. A small shift makes a singular matrix, such as a Laplacian, definite.
   */
  public static SparseCholesky of(SparseMatrix matrix, double shift) {
    if (!matrix.isSymmetric()) {
      throw new IllegalArgumentException(
          "The sparse matrix of shape " + matrix.shape() + " is not symmetric");
    }
    SymmetricRows rows = SymmetricRows.of(matrix);
    SymmetricRows shifted = rows.plus(SymmetricRows.identity(rows.order(), 0), shift);
    Cholesky factor = Elimination.required(shifted).factor(shifted.values());
    if (factor == null
        || factor.leastPivotShare() < Math.min(rows.order(), 1000) * 4 * Math.ulp(1.0)) {
      throw new IllegalArgumentException(
          "The matrix is not positive definite with a shift of "
              + shift
              + ". Give a larger shift.");
    }
    return new SparseCholesky(rows.order(), factor);
  }

  /**
   * Returns A⁻¹b for a vector or a matrix b. It can be differentiated, so an objective may use it.
   */
  public Tensor solve(Tensor b) {
    if (b.rank() < 1 || b.rank() > 2 || b.size(0) != order) {
      throw new IllegalArgumentException(
          "A solve needs a vector or matrix with " + order + " rows, not shape " + b.shape());
    }
    return inverse.apply(b);
  }
}
