package dev.solvent.solvers.internal.method;

import dev.solvent.autodiff.Tensor;
import dev.solvent.solvers.internal.landscape.Iterate;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Minimises the quadratic model plus ν‖d‖³ / 6, then tries a step of momentum (Xiao, Liu and Toh,
 * Dissolving Constraints, algorithm 2). ν adapts, since its safe value is never known.
 */
public final class CubicRegularization implements Method {
  private static final int MOST_REJECTIONS = 40;
  private static final double MOST_MOMENTUM = 0.5;

  private double weight = Double.NaN;
  private @Nullable Tensor lastCubicPoint;

  @Override
  public @Nullable Iterate step(Terrain terrain, Iterate from) {
    if (Double.isNaN(weight)) {
      weight = 10 * terrain.scale().gradient() / Math.pow(terrain.scale().size(), 2);
    }
    KrylovModel model = new KrylovModel(terrain, from);
    for (int rejections = 0; rejections < MOST_REJECTIONS && !terrain.isCutOff(); rejections++) {
      ModelStep step = model.minimize(shift -> 2 * shift / weight);
      if (step == null) {
        return null;
      }
      Iterate next = terrain.trial(from, step.step(), 1);
      double agreement = step.agreement(terrain, from, next);
      if (next != null && agreement > 0.1) {
        weight /= agreement > 0.75 ? 4 : 1;
        return withMomentum(terrain, next, step.length());
      }
      // Large enough that the next step is clearly shorter.
      weight = Math.max(4 * weight, 6 * step.decrease() / Math.pow(step.length(), 3));
    }
    return null;
  }

  @Override
  public List<Tensor> state() {
    return lastCubicPoint == null ? List.of() : List.of(lastCubicPoint);
  }

  private Iterate withMomentum(Terrain terrain, Iterate cubic, double length) {
    Tensor previous = lastCubicPoint;
    lastCubicPoint = cubic.x();
    double momentum =
        Math.min(
            MOST_MOMENTUM,
            Math.min(
                cubic.gradientNorm() / terrain.scale().gradient(),
                length / terrain.scale().size()));
    Iterate further =
        previous == null ? null : terrain.trial(cubic, cubic.x().sub(previous), momentum);
    return further != null && further.value() < cubic.value() - terrain.scale().noise(cubic.value())
        ? further
        : cubic;
  }
}
