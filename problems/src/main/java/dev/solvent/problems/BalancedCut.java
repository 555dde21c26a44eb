package dev.solvent.problems;

import dev.solvent.manifolds.Manifolds;
import dev.solvent.problems.internal.Memory;
import dev.solvent.solvers.Problem;
import dev.solvent.solvers.Result;
import dev.solvent.solvers.Solver;

/**
 * A relaxation of the smallest bisection: minimise tr(XᵀLX) / 4 with unit rows that sum to zero.
 */
public record BalancedCut(SymmetricMatrix laplacian, int rank) implements StandardProblem {
  /** Checks the rank, and that the rows sum to zero. */
  public BalancedCut {
    Inputs.laplacian(laplacian);
    if (laplacian.order < 2 || rank < 2 || rank > laplacian.order) {
      throw new IllegalArgumentException(
          "A bisection needs at least 2 vertices and a rank from 2 to their number, not "
              + laplacian.order
              + " and "
              + rank);
    }
  }

  /** Uses a rank of up to 8. */
  public BalancedCut(SymmetricMatrix laplacian) {
    this(laplacian, Math.min(8, laplacian.order));
  }

  @Override
  public Problem problem() {
    Memory.require(Memory.COPIES_OF_A_POINT * laplacian.order * rank, "Lower the rank.");
    return Problem.minimize(x -> laplacian.form(x).div(4), Manifolds.oblique(laplacian.order, rank))
        .equalToZero(x -> x.sum(0));
  }

  @Override
  public Solver tune(Solver solver) {
    return solver.withRelativeTolerance(1e-6);
  }

  /**
   * The solution has each vertex's side, with sizes that differ by at most 1, and {@code cut} its
   * weight.
   */
  @Override
  public Answer answer(Result result) {
    return Answer.of(result, (x, figures) -> Cuts.smallestEven(laplacian, x, figures));
  }
}
