package dev.solvent.autodiff;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.function.DoubleFunction;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;

/** Estimates of the derivative of a curve at 0, from a ladder of step sizes. */
final class FiniteDifferences {
  private static final int MOST_STEPS = 64;
  private static final double NEARBY = 0.01;

  private final List<Estimate> estimates = new ArrayList<>();

  private double slopeNearby;

  /** An estimate and its likely error. */
  @SuppressWarnings("ArrayRecordComponent")
  record Estimate(double[] derivative, double uncertainty) {
    double distanceTo(double[] other) {
      return length(combine(1, derivative, -1, other));
    }
  }

  /** The ladder spans steps suited to a point of the given size and to one of size 1. */
  FiniteDifferences(DoubleFunction<double[]> curve, double pointSize, double epsilon) {
    double[] centre = curve.apply(0);
    double shortest = Math.sqrt(epsilon) * (pointSize > 0 ? Math.min(pointSize, 1) : 1);
    List<Estimate> central = new ArrayList<>();
    for (double step = Math.max(pointSize, 1) / 2;
        step > shortest && central.size() < MOST_STEPS;
        step /= 2) {
      double[] ahead = sample(curve, step, centre.length);
      double[] behind = sample(curve, -step, centre.length);
      double rounding = epsilon * (length(ahead) + length(behind) + length(centre)) / (2 * step);
      central.add(
          new Estimate(combine(0.5 / step, combine(1, ahead, -1, behind), 0, centre), rounding));
      double chord =
          Math.max(length(combine(1, ahead, -1, centre)), length(combine(1, behind, -1, centre)))
              / step;
      if (step <= NEARBY * Math.max(pointSize, 1) && chord - 2 * rounding > slopeNearby) {
        slopeNearby = chord;
      }
    }
    for (int k = 1; k + 2 < central.size(); k++) {
      Estimate middle = new Estimate(extrapolate(central, k), 0);
      double spread =
          Math.max(
              middle.distanceTo(extrapolate(central, k - 1)) / 8,
              middle.distanceTo(extrapolate(central, k + 1)));
      double uncertainty = spread + central.get(k + 1).uncertainty();
      if (Double.isFinite(uncertainty)) {
        estimates.add(new Estimate(middle.derivative(), uncertainty));
      }
    }
    estimates.sort(Comparator.comparingDouble(Estimate::uncertainty));
  }

  List<Estimate> bestFirst() {
    return estimates;
  }

  /** The steepest chord to a nearby point of the curve. */
  double slopeNearby() {
    return slopeNearby;
  }

  static double length(double[] vector) {
    return Arrays.stream(vector).reduce(0, Math::hypot);
  }

  /** A long step may leave the domain, of a Cholesky factorisation for one. */
  private static double[] sample(DoubleFunction<double[]> curve, double step, int size) {
    try {
      return curve.apply(step);
    } catch (ArithmeticException outsideDomain) {
      return DoubleStream.generate(() -> Double.NaN).limit(size).toArray();
    }
  }

  /** Richardson's combination of a step and its half, which cancels the second-order error. */
  private static double[] extrapolate(List<Estimate> central, int k) {
    return combine(4.0 / 3, central.get(k + 1).derivative(), -1.0 / 3, central.get(k).derivative());
  }

  private static double[] combine(double a, double[] x, double b, double[] y) {
    return IntStream.range(0, x.length).mapToDouble(i -> a * x[i] + b * y[i]).toArray();
  }
}
