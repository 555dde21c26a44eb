package dev.solvent.solvers.internal.search;

import dev.solvent.autodiff.Tensor;
import dev.solvent.solvers.internal.frame.Estimate;
import dev.solvent.solvers.internal.frame.Frame;
import dev.solvent.solvers.internal.frame.Task;
import dev.solvent.solvers.internal.verdict.Ending;
import dev.solvent.solvers.internal.verdict.History;
import dev.solvent.solvers.internal.verdict.Ruling;
import dev.solvent.solvers.internal.verdict.Verdict;
import java.util.List;
import java.util.Objects;

/**
 * Looks for a feasible point when a method is trapped. The violation is a problem of its own, which
 * may have local minima; so it is solved from the trap, from nearby, and from random points.
 */
record Restoration(Search search, Attempt trapped, Frame frame) {
  private static final int STARTS = 16;
  private static final int NEARBY_STARTS = 2;
  private static final long STEPS = 500;

  /** A feasible point, or else the least violating one. */
  Outcome from(Outcome trap) {
    Task whole = search.task();
    Task violation =
        new Task(whole.manifold(), this::halfSquared, 2, null, List.of(), null, whole.meter());
    Outcome least = Outcome.notFinite(trap.x());
    Outcome result = trap;
    for (int i = 0; i < STARTS && search.budget().exhausted() == null; i++) {
      Tensor start = start(trap.x(), i);
      Outcome found = new Attempt(search, violation, start, new History(start), STEPS).run();
      Frame there = trapped.frameAt(found.x());
      Estimate at = there.first(List.of());
      if (at != null && !trapped.verdict(there, at).isViolated(at)) {
        return Outcome.of(there, new Ruling.End(Ending.RESTORED, at));
      } else if (at != null && found.isBetterThan(least)) {
        least = found;
        result = Outcome.of(there, new Ruling.End(Ending.TRAPPED, at));
      }
    }
    return result.endedBy(
        Objects.requireNonNullElse(
            search.budget().exhausted(),
            Verdict.ofLeastViolation(least.ending(), trapped.history())));
  }

  private Tensor start(Tensor trap, int index) {
    if (index == 0) {
      return trap;
    }
    Frame there = trapped.frameAt(trap);
    return index <= NEARBY_STARTS
        ? Starts.nudged(there, 0.1 * index, index)
        : there.typical(search.anotherStart(index, trap));
  }

  private Tensor halfSquared(List<Tensor> parts) {
    Tensor violations = frame.constraints().clamp(frame.constraints().of(parts));
    return violations.dot(violations).mul(0.5);
  }
}
