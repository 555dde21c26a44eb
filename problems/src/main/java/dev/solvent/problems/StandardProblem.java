package dev.solvent.problems;

import ai.djl.ndarray.NDManager;
import dev.solvent.solvers.Problem;
import dev.solvent.solvers.Result;
import dev.solvent.solvers.Solver;
import dev.solvent.solvers.Solvers;
import java.util.Map;

/** A ready-made problem, with the settings that suit it and the reading of its result. */
public interface StandardProblem {
  /**
   * Returns the problem itself, to solve in any way.
   *
   * @throws IllegalArgumentException if that would need more memory than there is
   */
  Problem problem();

  /**
   * Returns a solver with the starts and tolerance that suit the problem. Set your own after this.
   */
  default Solver tune(Solver solver) {
    return solver;
  }

  /** Reads a result. By default the solution is the point. */
  default Answer answer(Result result) {
    return new Answer(result, result.point(), Map.of());
  }

  /** Solves in the quickest way known, with the default solver. */
  default Answer solve(NDManager manager) {
    return solve(manager, tune(Solvers.automatic()));
  }

  /**
   * Solves in the quickest way known. Where the problem has a classical method, that finds the
   * start, within the solver's limits and as part of its time, and the solver finishes and judges.
   * For a solver's own work from a random start, solve {@link #problem} instead.
   */
  default Answer solve(NDManager manager, Solver solver) {
    return Answer.ifFinite(problem().solve(manager, solver), this::answer);
  }
}
