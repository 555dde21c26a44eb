package dev.solvent.solvers.internal.verdict;

import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.NativeArrays;
import dev.solvent.solvers.internal.frame.Estimate;
import dev.solvent.solvers.internal.frame.Frame;
import dev.solvent.solvers.internal.landscape.Scale;
import dev.solvent.solvers.internal.vectors.Vectors;
import org.jspecify.annotations.Nullable;

/** What the verdict remembers of one start, from frame to frame. */
public final class History {
  private final double firstSize;
  private final Tensor feasible;
  private double feasibleValue = Double.POSITIVE_INFINITY;
  private double firstValue = Double.NaN;
  private long reviews;

  /** Begins at a point of the task's manifold. Its tensor is made in the current workspace. */
  public History(Tensor start) {
    firstSize = Math.max(1, Vectors.length(start));
    feasible = start.zerosLike();
  }

  /** The lowest point that was seen to meet the extra constraints, or null. */
  public @Nullable Tensor feasible() {
    return feasibleValue < Double.POSITIVE_INFINITY ? feasible.mul(1) : null;
  }

  void countReview() {
    reviews++;
  }

  /** A measure of how hard the problem has been. */
  long reviews() {
    return reviews;
  }

  /** How far the lowest feasible point is below an estimate; minus infinity if none was seen. */
  double lead(Estimate at) {
    return at.value() - feasibleValue;
  }

  boolean isLowest(Estimate at) {
    return at.value() < feasibleValue;
  }

  void noteFeasible(Frame frame, Estimate at) {
    feasibleValue = at.value();
    NativeArrays.assign(feasible.array(), frame.point(at.x()).array());
  }

  /** How far the value has fallen since the first call. */
  double fall(Estimate at) {
    firstValue = Double.isNaN(firstValue) ? at.value() : firstValue;
    return firstValue - at.value();
  }

  /** How many times larger than the start a point is. */
  double growth(Tensor x) {
    return Vectors.length(x) / firstSize;
  }

  /**
   * Whether the value is near overflow, or the start is lost in the rounding of the point while the
   * slope shows no sign of flattening.
   */
  static boolean hasRunAway(Estimate at, Scale scale, double growth, double fall) {
    double epsilon = NativeArrays.epsilon(at.x().dataType());
    return at.value() < -1 / Math.pow(epsilon, epsilon > 1e-10 ? 4 : 12)
        || (growth > 1 / epsilon && scale.gradient() * scale.size() > 1e-3 * fall);
  }
}
