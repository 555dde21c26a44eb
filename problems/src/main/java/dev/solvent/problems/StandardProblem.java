package dev.solvent.problems;

import ai.djl.ndarray.NDManager;
import dev.solvent.solvers.Problem;
import dev.solvent.solvers.Result;
import dev.solvent.solvers.Solver;
import dev.solvent.solvers.Solvers;
import java.util.Map;

/** A ready-made problem, with the settings that suit it and the reading of its result. */
public interface StandardProblem {
  /** Returns the problem itself, to solve in any way. */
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

  /** Solves with the default solver. */
  default Answer solve(NDManager manager) {
    return answer(problem().solve(manager, tune(Solvers.automatic())));
  }
}
