package dev.solvent.solvers.internal.constrained;

import dev.solvent.solvers.internal.frame.Estimate;
import dev.solvent.solvers.internal.frame.ExtraConstraints;
import dev.solvent.solvers.internal.frame.Frame;
import dev.solvent.solvers.internal.landscape.Cost;
import dev.solvent.solvers.internal.landscape.Iterate;
import dev.solvent.solvers.internal.landscape.PulledBack;
import dev.solvent.solvers.internal.landscape.Scale;
import dev.solvent.solvers.internal.loop.Descent;
import dev.solvent.solvers.internal.loop.Loop;
import dev.solvent.solvers.internal.verdict.Judge;
import dev.solvent.solvers.internal.verdict.Ruling;
import dev.solvent.solvers.internal.verdict.Threshold;
import dev.solvent.solvers.internal.verdict.Verdict;
import org.jspecify.annotations.Nullable;

/**
 * All that a method for extra constraints sees of a solve.
 *
 * @param way how its smooth subproblems are descended
 * @param firmness what it multiplies its first penalty by, which grows after each trap
 */
public record Setting(Loop loop, Verdict verdict, Descent.Way way, double firmness) {
  Frame frame() {
    return loop.frame();
  }

  Cost cost() {
    return frame().cost();
  }

  ExtraConstraints constraints() {
    return frame().constraints();
  }

  /** A length typical of the point. */
  double size() {
    return verdict.scale().size();
  }

  /** A size typical of the objective's gradient, and so of a multiplier. */
  double gradientScale() {
    return verdict.scale().gradient();
  }

  /**
   * Minimises a penalised objective with the smooth solver; null if it is not finite, or is
   * unbounded outside the constraints.
   */
  Ruling.@Nullable End minimize(Cost penalized, Estimate from, double tolerance, long mostSteps) {
    Iterate first = new PulledBack(penalized).at(from.x());
    if (first == null) {
      return null;
    }
    Scale scale = new Scale(penalized, first, frame().leastSize());
    Judge judge = new Threshold(scale, Math.max(tolerance, verdict.target() / 2), scale.size());
    Ruling.End end =
        loop.within(mostSteps)
            .run(
                new Descent(way, penalized, first.x(), judge, loop.budget()),
                judge,
                from.movedTo(first));
    if (!end.ending().isUnbounded()) {
      return end;
    }
    Estimate far = frame().estimate(end.at().x(), from.multipliers());
    return far == null || verdict.isViolated(far) ? null : end;
  }
}
