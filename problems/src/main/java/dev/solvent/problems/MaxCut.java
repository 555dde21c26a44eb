package dev.solvent.problems;

import ai.djl.ndarray.NDManager;
import ai.djl.ndarray.types.DataType;
import dev.solvent.manifolds.Manifolds;
import dev.solvent.problems.internal.Memory;
import dev.solvent.solvers.BlockQuadratic;
import dev.solvent.solvers.Certificate;
import dev.solvent.solvers.Phases;
import dev.solvent.solvers.Problem;
import dev.solvent.solvers.Result;
import dev.solvent.solvers.Solver;

/**
 * The semidefinite relaxation of the maximum cut, in low rank: minimise -tr(XᵀLX) / 4 with unit
 * rows.
 */
public record MaxCut(SymmetricMatrix laplacian, int rank) implements StandardProblem {
  /** The most columns that the staircase begins with. */
  private static final int FIRST_COLUMNS = 24;

  /** Checks the rank, and that the rows sum to zero. */
  public MaxCut {
    Inputs.laplacian(laplacian);
    Inputs.rankOfUnitRows(rank, laplacian.order);
  }

  /** Uses a rank of about √(2n), which is enough to reach the semidefinite bound. */
  public MaxCut(SymmetricMatrix laplacian) {
    this(laplacian, Cuts.ampleRank(laplacian.order));
  }

  @Override
  public Problem problem() {
    Memory.require(
        Memory.COPIES_OF_A_POINT * laplacian.order * rank,
        "Lower the rank, or let the default solver grow it.");
    return Problem.minimize(
        x -> laplacian.form(x).div(-4), Manifolds.oblique(laplacian.order, rank));
  }

  /** Unused rank makes the last digits slow to come, and no cut depends on them. */
  @Override
  public Solver tune(Solver solver) {
    return solver.withRelativeTolerance(1e-6);
  }

  /**
   * With an ample rank, climbs the staircase of {@link BlockQuadratic}, so that the point has only
   * as many columns as the bound needs. A lower rank is used as it is.
   */
  @Override
  public Answer solve(NDManager manager, Solver solver) {
    Phases phases = solver.begin(manager);
    boolean grows = rank >= Cuts.ampleRank(laplacian.order);
    if (!grows && phases.starts() > 1) {
      return StandardProblem.super.solve(manager, solver);
    }
    double perColumn = Memory.COPIES_OF_A_POINT * laplacian.order;
    Memory.require(
        perColumn * (grows ? Math.min(rank, FIRST_COLUMNS) : rank), "Give a lower rank.");
    try (NDManager scratch = manager.newSubManager()) {
      BlockQuadratic relaxation = relaxation(scratch);
      BlockQuadratic.Solution solution =
          grows
              ? relaxation.solve(phases, Memory.mostColumns(perColumn, rank))
              : relaxation.solve(
                  phases,
                  rank,
                  Manifolds.oblique(laplacian.order, rank)
                      .randomPoint(scratch, DataType.FLOAT64, phases.seed()));
      return answer(solution.result(), solution.certificate());
    }
  }

  /**
   * The solution has each vertex's side, {@code cut} its weight, and {@code bound} an upper bound
   * on any cut, which at an ample rank is the relaxation's value.
   */
  @Override
  public Answer answer(Result result) {
    try (NDManager scratch = result.point().getManager().newSubManager()) {
      return answer(result, relaxation(scratch).certify(result.point()));
    }
  }

  private Answer answer(Result result, Certificate certificate) {
    return Answer.of(
        result,
        (x, figures) -> {
          figures.put("bound", 0 - certificate.lowerBound());
          return Cuts.largest(laplacian, x, figures);
        });
  }

  private BlockQuadratic relaxation(NDManager manager) {
    return BlockQuadratic.overUnitRows(laplacian.sparse(-0.25, manager));
  }
}
