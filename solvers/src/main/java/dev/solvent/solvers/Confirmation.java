package dev.solvent.solvers;

import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.NativeArrays;

/**
 * The default tolerance is set by the stiffest direction, so a point far up a narrow valley may
 * meet it. Where that is possible, the solver goes on for as long as the point still moves.
 */
final class Confirmation {
  private static final int FIRST_STEPS = 20;

  private Confirmation() {}

  static Outcome of(Run run, Cost cost, Tensor start, Outcome reached, double relative) {
    if (reached.status() != Status.CONVERGED || !isDoubtful(cost, start, reached)) {
      return reached;
    }
    double rounding = 16 * NativeArrays.epsilon(start.dataType());
    Outcome last = reached;
    for (long steps = FIRST_STEPS; run.mustStop() == null; steps *= 2) {
      Outcome next =
          Descent.minimize(run, cost, last.x(), scale -> rounding * scale.gradient(), steps);
      boolean moved =
          Vectors.length(next.x().sub(last.x())) > Math.sqrt(relative) * Iterate.sizeOf(last.x());
      if (moved && next.status() == Status.ITERATION_LIMIT) {
        last = next;
      } else if (!moved && last.status() == Status.CONVERGED) {
        return next.stationarity() < last.stationarity() ? next.endedBy(Status.CONVERGED) : last;
      } else {
        return Descent.minimize(
            run, cost, next.x(), scale -> relative * scale.gradient(), Long.MAX_VALUE);
      }
    }
    return last;
  }

  /**
   * Whether the gradient has hardly fallen, or could still change the value by a fair part of it.
   */
  private static boolean isDoubtful(Cost cost, Tensor start, Outcome reached) {
    if (reached.stationarity() * Iterate.sizeOf(reached.x()) > 1e-3 * Math.abs(reached.value())) {
      return true;
    }
    Iterate first = new PulledBack(cost).at(start);
    return first != null && reached.stationarity() > 1e-3 * first.gradientNorm();
  }
}
