package dev.solvent.problems;

import dev.solvent.manifolds.Manifolds;
import dev.solvent.problems.internal.Memory;
import dev.solvent.solvers.Problem;

/** Minimise tr(XᵀBXC) / 2 with XᵀX = I, which pairs the eigenvectors of B with those of C. */
public record Brockett(SymmetricMatrix b, SymmetricMatrix c) implements StandardProblem {
  /** Checks that C is no larger than B. */
  public Brockett {
    Inputs.count("The order of C", c.order, b.order);
  }

  @Override
  public Problem problem() {
    Memory.require(Memory.COPIES_OF_A_POINT * b.order * c.order, "Give a smaller C.");
    return Problem.minimize(
        x -> b.times(x).dot(c.times(x.transpose()).transpose()).mul(0.5),
        Manifolds.stiefel(b.order, c.order));
  }
}
