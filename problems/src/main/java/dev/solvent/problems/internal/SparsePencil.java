package dev.solvent.problems.internal;

import dev.solvent.autodiff.SparseMatrix;
import dev.solvent.solvers.internal.factor.Cholesky;
import dev.solvent.solvers.internal.factor.Elimination;
import dev.solvent.solvers.internal.factor.SymmetricRows;
import org.jspecify.annotations.Nullable;

/** A pencil whose combinations all share one order of elimination. */
final class SparsePencil implements Pencil {
  private final SparseMatrix a;
  private final double sign;
  private final @Nullable SparseMatrix b;
  private @Nullable Elimination elimination;
  private double refusedFlops;

  SparsePencil(SparseMatrix a, double sign, @Nullable SparseMatrix b) {
    this.a = a;
    this.sign = sign;
    this.b = b;
  }

  @Override
  public double flopsOfAProduct() {
    return 2.0 * (double) a.values().size();
  }

  @Override
  public @Nullable Root factor(double ofM, double ofB, double mostFlops) {
    SymmetricRows identity = SymmetricRows.identity((int) a.shape().get(0), 0);
    SymmetricRows matrix =
        (b == null ? identity : SymmetricRows.of(b).plus(identity, 0)).scaled(ofB);
    Elimination plan;
    if (ofM == 0) {
      plan = Elimination.of(matrix, mostFlops);
    } else {
      matrix = matrix.plus(SymmetricRows.of(a), sign * ofM);
      if (elimination == null && mostFlops > refusedFlops) {
        elimination = Elimination.of(matrix, mostFlops);
        refusedFlops = mostFlops;
      }
      plan = elimination;
    }
    Cholesky factor = plan == null ? null : plan.factor(matrix.values());
    return factor == null
        ? null
        : new Root(
            v -> Cholesky.applied(factor::forward, v), v -> Cholesky.applied(factor::backward, v));
  }
}
