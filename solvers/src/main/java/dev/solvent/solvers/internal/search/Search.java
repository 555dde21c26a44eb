package dev.solvent.solvers.internal.search;

import ai.djl.ndarray.NDList;
import ai.djl.ndarray.types.DataType;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.Workspace;
import dev.solvent.solvers.internal.frame.Task;
import dev.solvent.solvers.internal.loop.Budget;
import dev.solvent.solvers.internal.loop.Reporter;
import dev.solvent.solvers.internal.verdict.Ending;
import dev.solvent.solvers.internal.verdict.History;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** One call of solve: the best of its starts, each of which may take several attempts. */
public record Search(Task task, Settings settings, Budget budget, Reporter reporter) {
  private static final int MOST_ESCAPES = 20;
  private static final int REDRAWS = 12;
  private static final int TURNS = 4;

  /** Solves from the user's start, if there is one, and from random ones. */
  public Outcome solve(@Nullable NDList given, Workspace workspace) {
    DataType type = given == null ? DataType.FLOAT64 : given.head().getDataType();
    Outcome best =
        given == null
            ? fromRandom(settings.seed, type, workspace)
            : from(Starts.given(task.manifold(), given, workspace.manager()));
    int first = given == null || settings.starts == 1 ? 1 : 0;
    for (int i = first;
        i < settings.starts && !best.ending().isUnbounded() && !budget.isCutOff();
        i++) {
      best = best.orBetter(fromRandom(settings.seed + i, type, workspace));
      workspace.keepOnly(best.tensors());
    }
    return best;
  }

  /** Solves from a start that another method has found, within what is left of its steps. */
  public Outcome finish(NDList found, List<Tensor> multipliers, Workspace workspace) {
    return from(Starts.given(task.manifold(), found, workspace.manager()), multipliers, false);
  }

  /** A random point that differs from step to step, in the current workspace. */
  Tensor anotherStart(int index, Tensor like) {
    return Tensor.of(
        task.manifold()
            .randomPoint(
                Workspace.managerFor(like.array()),
                like.dataType(),
                2 * (settings.seed + budget.iterations()) + index));
  }

  /** Draws again where the objective is undefined, with seeds of the same parity. */
  private Outcome fromRandom(long seed, DataType type, Workspace workspace) {
    for (long draw = 0; ; draw++) {
      Outcome outcome =
          from(
              Tensor.of(
                  task.manifold().randomPoint(workspace.manager(), type, seed + (draw << 32))));
      if (!Double.isNaN(outcome.value()) || draw == REDRAWS || budget.isCutOff()) {
        return outcome;
      }
    }
  }

  private Outcome from(Tensor start) {
    budget.beginStart();
    return from(start, List.of(), true);
  }

  /** A solution that may owe its stationarity to a special start is attempted again from nearby. */
  private Outcome from(Tensor start, List<Tensor> multipliers, boolean mayBeSpecial) {
    try (Workspace workspace = Workspace.temporary(Workspace.managerFor(start.array()))) {
      History history = new History(start);
      long before = budget.iterations();
      Attempt attempt = attempt(start, history);
      Outcome first = attempt.run(multipliers);
      Outcome best = settings.automatic ? first : inTurns(first, history);
      int mostEscapes = mayBeSpecial || settings.escapeSaddles ? MOST_ESCAPES : 0;
      for (int escapes = 0;
          escapes < mostEscapes && best.ending().isConverged() && budget.exhausted() == null;
          escapes++) {
        Tensor other =
            new Escapes(task, settings.escapeSaddles, budget.iterations() == before)
                .from(attempt.frameAt(best.x()), escapes == 0 ? start : null);
        if (other == null) {
          break;
        }
        budget.countStep();
        attempt = attempt(other, history);
        Outcome next = attempt.run();
        if (!next.isBetterThan(best)) {
          break;
        }
        best = next;
      }
      return best.exportedFrom(workspace);
    }
  }

  /**
   * A start may lie in a valley that falls ever more gently, without end. So a named solver that is
   * overdue takes turns between the best point so far and random ones, whose results count only if
   * they are no worse. If the budget runs out, one that converged is weighed as any other start is.
   */
  private Outcome inTurns(Outcome first, History history) {
    try (Workspace workspace = Workspace.temporary(Workspace.managerFor(first.x().array()))) {
      Outcome best = first;
      Outcome reserve = first;
      for (int turn = 1; best.ending() == Ending.OVERDUE && budget.exhausted() == null; turn++) {
        if (turn % TURNS == 0) {
          best = attempt(best.x(), history).run();
        } else {
          Outcome other = attempt(anotherStart(0, best.x()), new History(best.x())).run();
          boolean converged = other.ending().isConverged();
          reserve =
              converged && (!reserve.ending().isConverged() || other.value() < reserve.value())
                  ? other
                  : reserve;
          boolean sound =
              converged
                  || (other.ending() == Ending.OVERDUE
                      && (other.violation() <= best.violation()
                          || other.kktResidual() <= best.kktResidual()));
          best = sound && other.value() <= best.value() ? other : best;
        }
        workspace.keepOnly(
            Stream.concat(best.tensors().stream(), reserve.tensors().stream()).toList());
      }
      Ending limit = budget.exhausted();
      if (limit != null && !best.ending().isConverged()) {
        best = best.ending() == Ending.OVERDUE ? best.endedBy(limit) : best;
        best = reserve.ending().isConverged() ? best.orBetter(reserve) : best;
      }
      return best.exportedFrom(workspace);
    }
  }

  private Attempt attempt(Tensor start, History history) {
    return new Attempt(this, task, start, history, Long.MAX_VALUE);
  }
}
