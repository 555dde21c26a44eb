package dev.solvent.problems;

import ai.djl.ndarray.NDManager;
import dev.solvent.autodiff.Objective;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.Workspace;
import dev.solvent.manifolds.Manifold;
import dev.solvent.manifolds.Manifolds;
import dev.solvent.problems.internal.Memory;
import dev.solvent.problems.internal.Nearest;
import dev.solvent.solvers.Phases;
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
    Memory.require(
        (Memory.COPIES_OF_A_POINT * (double) a.size(1) + 8.0 * (double) a.size(0))
            * (double) b.size(1),
        "Take fewer rows or columns.");
    return Problem.minimize(x -> a.matMul(x).sub(b).square().sum(), manifold());
  }

  /** A square X begins at the closed form, from the singular value decomposition of AᵀB. */
  @Override
  public Answer solve(NDManager manager, Solver solver) {
    if (a.size(1) != b.size(1)) {
      return StandardProblem.super.solve(manager, solver);
    }
    Memory.require(
        (Memory.COPIES_OF_A_POINT * (double) a.size(1) + 2.0 * (double) a.size(0))
            * (double) a.size(1),
        "Take fewer rows or columns.");
    Phases phases = solver.begin(manager);
    try (Workspace scratch = Workspace.temporary(manager)) {
      Tensor overlap = a.transpose().matMul(b);
      Tensor start = rotation ? Nearest.rotation(overlap) : Nearest.orthogonal(overlap);
      Tensor error = a.matMul(start).sub(b);
      double least = error.dot(error).toDouble();
      phases.tryStep(least, 0);
      // The same function, expanded about the start: it has no product with the long side.
      Tensor gram = a.transpose().matMul(a);
      Tensor slope = gram.matMul(start).sub(overlap).mul(2);
      Objective misfit =
          x -> {
            Tensor step = x.sub(start);
            return step.dot(gram.matMul(step).add(slope)).add(least).relu();
          };
      return answer(
          phases.solveFromStart(Problem.minimize(misfit, manifold()).startingAt(start.array())));
    }
  }

  private Manifold manifold() {
    return rotation
        ? Manifolds.rotations(Inputs.size(a, 1))
        : Manifolds.stiefel(Inputs.size(a, 1), Inputs.size(b, 1));
  }

  /** A square X has two components to try, and a tall one may have local minima. */
  @Override
  public Solver tune(Solver solver) {
    return solver.withStarts(rotation ? 1 : a.size(1) == b.size(1) ? 2 : 8);
  }
}
