package dev.solvent.problems;

import dev.solvent.autodiff.Tensor;
import dev.solvent.manifolds.Manifold;
import dev.solvent.manifolds.Manifolds;
import dev.solvent.solvers.Problem;
import dev.solvent.solvers.Solver;

/** Minimise ‖AX - B‖² with XᵀX = I and, for a {@code rotation}, det X = 1. */
public record Procrustes(Tensor a, Tensor b, boolean rotation) implements StandardProblem {
  /** Checks that the shapes fit. */
  public Procrustes {
    Inputs.matrix("A", a);
    Inputs.matrix("B", b);
    if (a.size(0) != b.size(0) || b.size(1) > a.size(1) || (rotation && b.size(1) != a.size(1))) {
      throw new IllegalArgumentException(
          "A has shape "
              + a.shape()
              + " and B "
              + b.shape()
              + ". They need as many rows, and B "
              + (rotation ? "as many" : "no more")
              + " columns.");
    }
  }

  @Override
  public Problem problem() {
    Manifold manifold =
        rotation
            ? Manifolds.rotations(Inputs.size(a, 1))
            : Manifolds.stiefel(Inputs.size(a, 1), Inputs.size(b, 1));
    return Problem.minimize(x -> a.matMul(x).sub(b).square().sum(), manifold);
  }

  /** A square X has two components to try, and a tall one may have local minima. */
  @Override
  public Solver tune(Solver solver) {
    return solver.withStarts(rotation ? 1 : a.size(1) == b.size(1) ? 2 : 8);
  }
}
