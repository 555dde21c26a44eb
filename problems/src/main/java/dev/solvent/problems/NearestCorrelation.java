package dev.solvent.problems;

import ai.djl.ndarray.NDManager;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.Workspace;
import dev.solvent.manifolds.Manifolds;
import dev.solvent.problems.internal.DualNewton;
import dev.solvent.problems.internal.GramMisfit;
import dev.solvent.problems.internal.Memory;
import dev.solvent.solvers.Phases;
import dev.solvent.solvers.Problem;
import dev.solvent.solvers.Result;
import dev.solvent.solvers.Solver;
import org.jspecify.annotations.Nullable;

/** The nearest correlation matrix of a given rank: minimise ‖H ∘ (XXᵀ - G)‖² / 2 with unit rows. */
public record NearestCorrelation(Tensor target, @Nullable Tensor weights, int rank)
    implements StandardProblem {
  /** Takes null for equal weights. With the rank equal to the order, there is no limit on it. */
  public NearestCorrelation {
    Inputs.symmetric("The matrix", target);
    Inputs.rankOfUnitRows(rank, target.size(0));
    if (weights != null) {
      Inputs.matrix("The weights", weights);
    }
    if (weights != null && !weights.shape().equals(target.shape())) {
      throw new IllegalArgumentException(
          "The matrix has shape " + target.shape() + ", but the weights " + weights.shape());
    }
  }

  /** Uses equal weights, and sets no limit on the rank. */
  public NearestCorrelation(Tensor target) {
    this(target, null, Inputs.size(target, 0));
  }

  @Override
  public Problem problem() {
    double order = (double) target.size(0);
    Memory.require(Memory.COPIES_OF_A_POINT * order * rank + 8 * order * order, "Lower the rank.");
    return unchecked();
  }

  /**
   * With equal weights and any rank, a point that the dual method finds needs no Newton step to
   * test it.
   */
  @Override
  public Solver tune(Solver solver) {
    return isConvex() ? solver.withRelativeTolerance(1e-9) : solver;
  }

  /**
   * With equal weights and no limit on the rank, begins with Newton's method on the dual problem.
   */
  @Override
  public Answer solve(NDManager manager, Solver solver) {
    if (!isConvex()) {
      return StandardProblem.super.solve(manager, solver);
    }
    Memory.require(30.0 * (double) target.size(), "Give a rank well below the order.");
    Phases phases = solver.begin(manager);
    Result result;
    try (Workspace scratch = Workspace.temporary(manager)) {
      Tensor start = DualNewton.factor(target, phases);
      result =
          start == null
              ? phases.solve(problem())
              : phases.solveFromStart(unchecked().startingAt(start.array()));
    }
    return Answer.ifFinite(result, this::answer);
  }

  private boolean isConvex() {
    return weights == null && rank == target.size(0);
  }

  private Problem unchecked() {
    return Problem.minimize(
        new GramMisfit(target, weights), Manifolds.oblique(Inputs.size(target, 0), rank));
  }

  /** The solution is XXᵀ, and {@code distance} its weighted distance from the target. */
  @Override
  public Answer answer(Result result) {
    return Answer.of(
        result,
        (x, figures) -> {
          figures.put("distance", Math.sqrt(2 * result.value()));
          // Rounding would leave it not quite symmetric, and its diagonal not quite 1.
          Tensor above = x.matMul(x.transpose()).upperTriangle(1).clip(-1, 1);
          return above.add(above.transpose()).add(x.eye(x.size(0)));
        });
  }
}
