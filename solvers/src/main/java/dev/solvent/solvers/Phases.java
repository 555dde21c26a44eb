package dev.solvent.solvers;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDList;
import ai.djl.ndarray.NDManager;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.TorchAutograd;
import dev.solvent.autodiff.internal.Workspace;
import dev.solvent.solvers.internal.frame.Task;
import dev.solvent.solvers.internal.loop.Budget;
import dev.solvent.solvers.internal.loop.Reporter;
import dev.solvent.solvers.internal.search.Outcome;
import dev.solvent.solvers.internal.search.Search;
import dev.solvent.solvers.internal.search.Settings;
import dev.solvent.solvers.internal.verdict.Ending;
import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;

/**
 * One solve in several phases: a classical method that finds a start, say, and then the solver,
 * which finishes and judges. The phases share the solver's clock, limits and listeners, and each
 * result counts all that came before it. {@link Solver#begin} makes one, for one thread.
 */
public final class Phases {
  private final Settings settings;
  private final Budget budget;
  private final Reporter reporter;
  private final NDManager manager;

  /** The limit that stopped a method of the user's own, if one did. */
  private @Nullable Ending cutShort;

  Phases(Settings settings, NDManager manager) {
    this.settings = settings;
    this.manager = manager;
    budget = new Budget(settings.maxIterations, settings.timeLimit);
    reporter = new Reporter(budget, settings.listeners, settings.recordPath ? manager : null);
  }

  NDManager manager() {
    return manager;
  }

  /** Returns the solver's seed, for the random choices of your own method. */
  public long seed() {
    return settings.seed;
  }

  /** Returns how many starts the solver was asked for. */
  public int starts() {
    return settings.starts;
  }

  /**
   * Asks to take a step of your own method, from a point with this value and this measure of how
   * far it is from the end. The listeners are told, and the step is counted.
   *
   * @return false if a limit has been reached, so that the method must stop. Later results then
   *     have that limit as their status.
   */
  public boolean tryStep(double value, double stationarity) {
    cutShort = budget.exhausted();
    if (cutShort != null) {
      return false;
    }
    reporter.report(value, stationarity);
    budget.countStep();
    return true;
  }

  /** Solves a problem, as {@link Problem#solve} does. */
  public Result solve(Problem problem) {
    return run(problem, (search, workspace) -> search.solve(problem.start(), workspace));
  }

  /**
   * Solves from the problem's own start alone, which an earlier phase has found. A start that is
   * already stationary is expected here, and is not searched for a way down unless the solver has
   * {@link Solver#withSaddleEscape}.
   *
   * @param multipliers estimates in the form of {@link Result#multipliers}, or none
   */
  public Result solveFromStart(Problem problem, NDArray... multipliers) {
    NDList start = problem.start();
    if (start == null) {
      throw new IllegalArgumentException(
          "solveFromStart needs a problem with a start; call startingAt");
    }
    return run(
        problem,
        (search, workspace) -> search.finish(start, Tensor.listOf(multipliers), workspace));
  }

  /** Returns the result of an earlier phase, with the steps and time of all the phases so far. */
  public Result withTotals(Result result) {
    return new Result(result, budget);
  }

  private Result run(Problem problem, BiFunction<Search, Workspace, Outcome> way) {
    Task task = problem.taskFor(settings, budget, manager);
    try (Workspace workspace = Workspace.temporary(manager);
        TorchAutograd paused = TorchAutograd.paused()) {
      Outcome best = way.apply(new Search(task, settings, budget, reporter), workspace);
      // Where an unfinished method stopped may be stationary, and yet not what it would have found.
      best = cutShort != null && best.ending().isConverged() ? best.endedBy(cutShort) : best;
      return new Result(best, problem.manifold(), budget, reporter.path(), manager);
    }
  }
}
