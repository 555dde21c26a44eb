package dev.solvent.problems;

import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.Lanczos;
import dev.solvent.autodiff.internal.Probes;
import dev.solvent.manifolds.Manifolds;
import dev.solvent.solvers.Problem;
import dev.solvent.solvers.Result;
import dev.solvent.solvers.Solver;

/**
 * The semidefinite relaxation of the maximum cut, in low rank: minimise -tr(XᵀLX) / 4 with unit
 * rows.
 */
public record MaxCut(SymmetricMatrix laplacian, int rank) implements StandardProblem {
  private static final int MOST_PRODUCTS = 1000;

  /** Checks the rank, and that the rows sum to zero. */
  public MaxCut {
    Inputs.laplacian(laplacian);
    Inputs.rankOfUnitRows(rank, laplacian.order);
  }

  /** Uses a rank of about √(2n), which is enough to reach the semidefinite bound. */
  public MaxCut(SymmetricMatrix laplacian) {
    this(laplacian, Cuts.ampleRank(laplacian.order));
  }

  @Override
  public Problem problem() {
    return Problem.minimize(
        x -> laplacian.form(x).div(-4), Manifolds.oblique(laplacian.order, rank));
  }

  /** Unused rank makes the last digits slow to come, and no cut depends on them. */
  @Override
  public Solver tune(Solver solver) {
    return solver.withRelativeTolerance(1e-6);
  }

  /**
   * The solution has each vertex's side, {@code cut} its weight, and {@code bound} an upper bound
   * on any cut, which at an ample rank is the relaxation's value.
   */
  @Override
  public Answer answer(Result result) {
    return Answer.of(
        result,
        (x, figures) -> {
          figures.put("bound", dualBound(x));
          return Cuts.best(laplacian, x, heights -> heights.gte(0).mul(2).sub(1), true, figures);
        });
  }

  /** For any y, no cut exceeds Σy + n λ, where λ is the largest eigenvalue of L / 4 - diag(y). */
  private double dualBound(Tensor x) {
    Tensor y = x.mul(laplacian.times(x)).sum(1).div(4);
    Lanczos.Estimate largest =
        Lanczos.largest(
            v -> laplacian.times(v).div(4).sub(v.mul(y)),
            Probes.like(y).array(),
            1e-7,
            MOST_PRODUCTS);
    return y.sum().toDouble() + laplacian.order * Math.max(0, largest.value());
  }
}
