package dev.solvent.problems;

import dev.solvent.manifolds.Manifolds;
import dev.solvent.problems.internal.Memory;
import dev.solvent.solvers.Problem;
import dev.solvent.solvers.Solver;

/** The leading component with no negative entry: minimise -vᵀZv with ‖v‖ = 1 and v ≥ 0. */
public record NonNegativePca(SymmetricMatrix z) implements StandardProblem {
  @Override
  public Problem problem() {
    Memory.require(2 * Memory.COPIES_OF_A_POINT * z.order, "Give a smaller matrix.");
    return Problem.minimize(v -> z.form(v).neg(), Manifolds.sphere(z.order)).nonNegative(v -> v);
  }

  /** The problem is NP-hard, and has local minima. */
  @Override
  public Solver tune(Solver solver) {
    return solver.withStarts(4);
  }
}
