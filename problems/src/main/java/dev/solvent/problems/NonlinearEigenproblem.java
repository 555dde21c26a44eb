package dev.solvent.problems;

import dev.solvent.autodiff.Tensor;
import dev.solvent.manifolds.Manifolds;
import dev.solvent.problems.internal.Memory;
import dev.solvent.solvers.Problem;

/**
 * A model of electronic structure: minimise tr(XᵀLX) / 2 + α ρᵀL⁻¹ρ / 4 with XᵀX = I, where ρ is
 * the diagonal of XXᵀ and L is tridiagonal with 2 and -1.
 */
public record NonlinearEigenproblem(int size, int rank, double alpha) implements StandardProblem {
  /** Checks the sizes. */
  public NonlinearEigenproblem {
    Inputs.count("The size", size, Integer.MAX_VALUE);
    Inputs.count("The rank", rank, size);
    if (!Double.isFinite(alpha)) {
      throw new IllegalArgumentException("α must be finite, not " + alpha);
    }
  }

  @Override
  public Problem problem() {
    Memory.require(Memory.COPIES_OF_A_POINT * size * rank, "Lower the size or the rank.");
    return Problem.minimize(this::energy, Manifolds.grassmann(size, rank));
  }

  private Tensor energy(Tensor x) {
    Tensor density = x.square().sum(1);
    return density
        .sum()
        .sub(x.slice(0, 1, size).dot(x.slice(0, 0, size - 1)))
        .add(repulsion(density));
  }

  /** L = DᵀD for the differences D, so ρᵀL⁻¹ρ is the spread of ρ's running sums. */
  private Tensor repulsion(Tensor density) {
    Tensor sums = density.cumSum().pad(0, 1, 0);
    Tensor spread = sums.sub(sums.mean());
    return spread.dot(spread).mul(alpha / 4);
  }
}
