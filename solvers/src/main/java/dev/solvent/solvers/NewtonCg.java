package dev.solvent.solvers;

import dev.solvent.autodiff.Tensor;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Newton's method with a line search. Where the curvature is negative at once, it takes the
 * gradient.
 */
final class NewtonCg implements Method {
  @Override
  public @Nullable Iterate step(Descent descent, Iterate from) {
    ModelStep newton =
        TruncatedCg.solve(
            descent,
            from,
            descent.landscape.hessian(from),
            descent.landscape.preconditioner(from),
            Double.POSITIVE_INFINITY);
    Tensor direction = newton.length() > 0 ? newton.step() : from.gradient().neg();
    double cautious = LineSearch.cautious(descent, direction);
    LineSearch.Step step =
        LineSearch.wolfe(
            descent,
            from,
            direction,
            newton.length() > 0 ? Math.min(1, 100 * cautious) : cautious,
            0.9);
    return step == null ? null : step.to();
  }

  @Override
  public List<Tensor> state() {
    return List.of();
  }
}
