package dev.solvent.solvers.internal.loop;

import dev.solvent.autodiff.internal.Workspace;
import dev.solvent.solvers.internal.frame.Estimate;
import dev.solvent.solvers.internal.frame.Frame;
import dev.solvent.solvers.internal.landscape.Meter;
import dev.solvent.solvers.internal.verdict.Ending;
import dev.solvent.solvers.internal.verdict.Judge;
import dev.solvent.solvers.internal.verdict.Ruling;
import java.util.Objects;
import java.util.function.BooleanSupplier;
import java.util.stream.Stream;

/**
 * The loop that every solver runs: report, ask the judge, and step while the budget lasts.
 *
 * @param isOverdue whether the solver has had its turn
 */
public record Loop(Frame frame, Budget budget, Reporter reporter, BooleanSupplier isOverdue) {
  /** The same loop for a subproblem, which is also overdue after some more steps. */
  public Loop within(long steps) {
    long end = budget.iterations() + steps;
    return new Loop(
        frame, budget, reporter, () -> budget.iterations() >= end || isOverdue.getAsBoolean());
  }

  /** Runs from a point of the manifold, and ends at one. */
  public Ruling.End run(Stepper stepper, Judge judge, Estimate start) {
    try (Workspace workspace = Workspace.temporary(Workspace.managerFor(start.x().array()))) {

      Estimate current = stepper.enter(start);
      while (true) {
        reporter.report(frame, current);
        Ruling ruling;
        try {
          ruling = turn(stepper, judge, current);
        } catch (Meter.CutOff late) {
          ruling = new Ruling.End(Objects.requireNonNull(budget.exhausted()), current);
        }
        if (ruling instanceof Ruling.End end) {
          Estimate last = end.at().equals(current) ? stepper.finished(current) : end.at();
          Ruling.End result =
              last == null
                  ? new Ruling.End(Ending.NOT_FINITE, start)
                  : new Ruling.End(end.ending(), last);
          result.at().tensors().forEach(workspace::export);
          return result;
        } else if (ruling instanceof Ruling.Move move) {
          current = move.to();
        }
        workspace.keepOnly(
            Stream.concat(current.tensors().stream(), stepper.state().stream()).toList());
      }
    }
  }

  private Ruling turn(Stepper stepper, Judge judge, Estimate current) {
    Ruling ruling = judge.review(current, () -> stepper.finished(current));
    Ending limit = budget.exhausted();
    if (limit != null) {
      return ruling instanceof Ruling.End end && end.ending() != Ending.MISFIT
          ? end
          : new Ruling.End(limit, current);
    } else if (ruling instanceof Ruling.Proceed) {
      boolean overdue = isOverdue.getAsBoolean();
      Estimate next = overdue ? null : stepper.step(current);
      if (next != null) {
        return new Ruling.Move(next);
      }
      budget.check();
      Estimate finished = stepper.finished(current);
      ruling =
          finished == null
              ? new Ruling.End(Ending.NOT_FINITE, current)
              : judge.appeal(finished, overdue ? Ending.OVERDUE : stepper.failure());
    }
    if (ruling instanceof Ruling.Move move) {
      budget.countStep();
      return new Ruling.Move(stepper.enter(move.to()));
    }
    return ruling;
  }
}
