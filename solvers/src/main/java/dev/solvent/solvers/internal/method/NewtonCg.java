package dev.solvent.solvers.internal.method;

import dev.solvent.autodiff.Tensor;
import dev.solvent.solvers.internal.landscape.Iterate;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Newton's method with a line search. Where the curvature is negative at once, it takes the
 * gradient.
 */
public final class NewtonCg implements Method {
  @Override
  public @Nullable Iterate step(Terrain terrain, Iterate from) {
    ModelStep newton =
        TruncatedCg.at(terrain, from).solve(from.gradient(), Double.POSITIVE_INFINITY);
    Tensor direction = newton.length() > 0 ? newton.step() : from.gradient().neg();
    double cautious = LineSearch.cautious(terrain, direction);
    LineSearch.Step step =
        LineSearch.wolfe(
            terrain,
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
