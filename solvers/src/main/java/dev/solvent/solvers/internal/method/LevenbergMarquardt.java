package dev.solvent.solvers.internal.method;

import dev.solvent.autodiff.Tensor;
import dev.solvent.solvers.internal.landscape.Iterate;
import dev.solvent.solvers.internal.vectors.Vectors;
import java.util.List;
import java.util.function.DoubleFunction;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** Gauss-Newton steps, damped by a share of the diagonal that follows how well they have done. */
public final class LevenbergMarquardt implements Method {
  private static final double MOST_DAMPING = 1e20;

  /**
   * Good steps take the damping as low as they like, and a bad one brings it back to this at least.
   */
  private static final double FELT_DAMPING = 1e-12;

  private double damping = 1e-6;

  @Override
  public @Nullable Iterate step(Terrain terrain, Iterate from) {
    DoubleFunction<UnaryOperator<Tensor>> inverse = terrain.landscape().dampedPreconditioner(from);
    for (double growth = 4; damping < MOST_DAMPING && !terrain.isCutOff(); growth *= 2) {
      Tensor step = inverse.apply(damping).apply(from.gradient()).neg();
      // The damped model's decrease, which is at least half of the undamped one's.
      ModelStep model = new ModelStep(step, -Vectors.dot(step, from.gradient()) / 2, 1);
      Iterate next = terrain.trial(from, step, 1);
      double agreement = model.agreement(terrain, from, next);
      if (agreement < 0.25) {
        damping = Math.max(FELT_DAMPING, damping * growth);
      } else if (agreement > 0.75) {
        damping /= 10;
      }
      if (agreement > 1e-3) {
        return next;
      }
    }
    return null;
  }

  @Override
  public List<Tensor> state() {
    return List.of();
  }
}
