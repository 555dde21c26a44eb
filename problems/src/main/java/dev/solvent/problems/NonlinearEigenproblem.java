package dev.solvent.problems;

import dev.solvent.autodiff.Autodiff;
import dev.solvent.autodiff.LinearAlgebra;
import dev.solvent.autodiff.Tensor;
import dev.solvent.manifolds.Manifolds;
import dev.solvent.solvers.Problem;
import java.util.function.UnaryOperator;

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
    Problem problem = Problem.minimize(this::energy, Manifolds.grassmann(size, rank));
    // The potential reaches about αp² / 8. Well above L's 4, it is most of the Hessian.
    return alpha * rank * rank / 8 > 40 ? problem.withPreconditioner(this::inverseGaps) : problem;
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

  /** Moving an orbital to a site costs about the gap between their potentials, plus 2 for L. */
  private UnaryOperator<Tensor> inverseGaps(Tensor x) {
    Tensor potential = Autodiff.gradient(this::repulsion, x.square().sum(1)).mul(2).expandDims(1);
    LinearAlgebra.Eigen orbitals = LinearAlgebra.eigh(x.transpose().matMul(x.mul(potential)));
    Tensor gaps = potential.sub(orbitals.values()).abs().add(2);
    return v -> v.matMul(orbitals.vectors()).div(gaps).matMul(orbitals.vectors().transpose());
  }
}
