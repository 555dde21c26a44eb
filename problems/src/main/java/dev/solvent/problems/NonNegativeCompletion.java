package dev.solvent.problems;

import dev.solvent.autodiff.Autodiff;
import dev.solvent.autodiff.Tensor;
import dev.solvent.manifolds.Manifolds;
import dev.solvent.problems.internal.Memory;
import dev.solvent.solvers.Problem;

/**
 * Completes a matrix, whose unknown cells are NaN: minimise half the squared error with X ≥ 0 of
 * low rank.
 */
public record NonNegativeCompletion(Tensor observed, int rank) implements StandardProblem {
  /** Checks the rank, and that something is known. */
  public NonNegativeCompletion {
    Inputs.hasGaps("The matrix", observed);
    Inputs.count("The rank", rank, Math.min(observed.size(0), observed.size(1)));
    if (Autodiff.value(m -> m.eq(m).sum(), observed.array()) == 0) {
      throw new IllegalArgumentException("The matrix has no known cell");
    }
  }

  @Override
  public Problem problem() {
    Memory.require(
        40.0 * (double) observed.size(),
        "Give the known cells as a list or a sparse matrix, which is never filled in.");
    Tensor known = observed.eq(observed);
    Tensor values = Tensor.where(known, observed, observed.constant(0));
    // From a random start the factors may run off to infinity; from the mean they seldom do.
    Tensor filled = Tensor.where(known, observed, values.sum().div(known.sum()));
    return Problem.minimize(
            x -> x.sub(values).mul(known).square().sum().mul(0.5),
            Manifolds.fixedRank(Inputs.size(observed, 0), Inputs.size(observed, 1), rank))
        .nonNegative(x -> x)
        .startingAt(filled.array());
  }
}
