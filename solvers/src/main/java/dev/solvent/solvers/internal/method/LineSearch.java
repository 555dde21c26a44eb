package dev.solvent.solvers.internal.method;

import dev.solvent.autodiff.Tensor;
import dev.solvent.solvers.internal.landscape.Iterate;
import dev.solvent.solvers.internal.vectors.Vectors;
import org.jspecify.annotations.Nullable;

/**
 * Finds a step that meets the Wolfe conditions. Near a solution, differences in value drown in
 * rounding before the gradient does, so a step may pass on its slope instead, as Hager and Zhang's
 * approximate conditions allow.
 */
public final class LineSearch {
  private static final double DECREASE = 1e-4;
  private static final int MOST_TRIALS = 50;

  /** The iterate that was reached, and the multiple of the direction that led there. */
  public record Step(Iterate to, double length) {}

  private record Sample(double step, double value, double slope) {}

  private LineSearch() {}

  /** A first step for a direction whose own length means nothing. */
  public static double cautious(Terrain terrain, Tensor direction) {
    return 0.1 * terrain.scale().size() / Vectors.length(direction);
  }

  /** {@code flatness} is the share of the first slope that may remain, in either sign. */
  public static @Nullable Step wolfe(
      Terrain terrain, Iterate from, Tensor direction, double first, double flatness) {
    double slope = Vectors.dot(from.gradient(), direction);
    if (!(slope < 0)) {
      return null;
    }
    double noise = terrain.scale().noise(from.value());
    Sample low = new Sample(0, from.value(), slope);
    Sample high = null;
    Step best = null;
    double step = first;
    for (int trial = 0; trial < MOST_TRIALS && !terrain.isCutOff(); trial++) {
      Iterate next = terrain.trial(from, direction, step);
      Sample sample =
          next == null
              ? new Sample(step, Double.NaN, Double.NaN)
              : new Sample(step, next.value(), Vectors.dot(next.gradient(), direction));
      boolean fell =
          sample.value() <= from.value() + DECREASE * step * slope
              && sample.value() < from.value() - noise;
      boolean level =
          sample.value() <= from.value() + noise && sample.slope() <= -(1 - 2 * DECREASE) * slope;
      if (next != null && (fell || level) && Math.abs(sample.slope()) <= -flatness * slope) {
        return new Step(next, step);
      }
      if (next != null && fell && (best == null || next.value() < best.to().value())) {
        best = new Step(next, step);
      }
      if ((fell || level) && sample.slope() < 0 && sample.value() <= low.value() + noise) {
        low = sample;
      } else {
        high = sample;
      }
      // On a curved manifold the slope along a long step is only approximate, and may never settle.
      if (high != null && high.step() - low.step() <= (best == null ? 1e-6 : 0.05) * high.step()) {
        break;
      }
      step = high == null ? extrapolate(low, slope) : interpolate(low, high, noise);
    }
    return best;
  }

  private static double extrapolate(Sample last, double firstSlope) {
    double root = last.slope() > firstSlope ? firstSlope / (firstSlope - last.slope()) : 10;
    return last.step() * Math.min(10, Math.max(1.2, root));
  }

  /**
   * The minimum of the cubic through both ends, or the root of the slope where values are noise.
   */
  private static double interpolate(Sample low, Sample high, double noise) {
    double width = high.step() - low.step();
    double a = low.slope() * width;
    double b = high.slope() * width;
    double rise = high.value() - low.value();
    double share;
    if (Math.abs(rise) <= 10 * noise) {
      share = b > 0 ? a / (a - b) : 0.5;
    } else {
      double z = (a + b - 3 * rise) / -a;
      double w = Math.sqrt(z * z + b / -a);
      share = 1 - (b / -a + w - z) / (b / -a + 1 + 2 * w);
    }
    return low.step()
        + width * (Double.isFinite(share) ? Math.min(0.9, Math.max(0.05, share)) : 0.25);
  }
}
