package dev.solvent.problems;

import dev.solvent.autodiff.Tensor;
import dev.solvent.manifolds.Manifolds;
import dev.solvent.problems.internal.Memory;
import dev.solvent.solvers.Problem;
import dev.solvent.solvers.Solver;

/** The nearest symplectic matrix: minimise ‖X - W‖² / 2 with XᵀJX = J. */
public record NearestSymplectic(Tensor target) implements StandardProblem {
  /** Checks that the target is a matrix. */
  public NearestSymplectic {
    Inputs.matrix("W", target);
  }

  @Override
  public Problem problem() {
    Memory.require(Memory.COPIES_OF_A_POINT * (double) target.size(), "Give a smaller matrix.");
    return Problem.minimize(
        x -> x.sub(target).square().sum().mul(0.5),
        Manifolds.symplecticStiefel(Inputs.size(target, 0), Inputs.size(target, 1)));
  }

  @Override
  public Solver tune(Solver solver) {
    return solver.withStarts(2);
  }
}
