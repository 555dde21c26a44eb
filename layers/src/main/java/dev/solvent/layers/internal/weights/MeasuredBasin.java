package dev.solvent.layers.internal.weights;

import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.NativeArrays;
import dev.solvent.manifolds.Manifold;
import dev.solvent.manifolds.Manifolds;
import java.util.function.Supplier;

/**
 * The basin of any manifold, found by trying: the points where A takes a quarter off c or more, and
 * does not end near the origin, which is where it sends a distant point of a sphere.
 */
final class MeasuredBasin implements Basin {
  private static final double MOST_KEPT = 0.75;

  private final Manifold manifold;

  /** The largest entry of c at the origin, which gives "near" a size in the units of c. */
  private final double yardstick;

  MeasuredBasin(Manifold manifold, Tensor origin) {
    this.manifold = manifold;
    double atOrigin;
    try {
      atOrigin = largest(manifold.constraint(origin));
    } catch (ArithmeticException singular) {
      atOrigin = 0;
    }
    yardstick = Double.isFinite(atOrigin) ? atOrigin : 0;
  }

  @Override
  public boolean contains(Tensor point, Tensor constraint, Supplier<Tensor> dissolved) {
    Tensor c = constraint.stopGradient();
    double size = Math.sqrt(c.dot(c).toDouble());
    if (size <= yardstick / 2 || !Double.isFinite(size)) {
      return Double.isFinite(size);
    }
    try {
      Tensor next = dissolved.get().stopGradient();
      double before = yardstick > 0 ? Math.min(largest(c), yardstick) : largest(c);
      return largest(manifold.constraint(next)) <= MOST_KEPT * before
          || isRounding(point.stopGradient(), next);
    } catch (ArithmeticException undefined) {
      return false;
    }
  }

  /** Gauss-Newton steps on c reach farther than a map that was made to be cheap. */
  @Override
  public Tensor nearest(Tensor point) {
    try {
      return manifold.finish(point);
    } catch (ArithmeticException tooFar) {
      return manifold.finish(
          Manifolds.custom(manifold.shape(), manifold::constraint).finish(point));
    }
  }

  @Override
  public boolean projectsCheaply() {
    return true;
  }

  /** A cannot take more off a c that is only rounding. */
  private static boolean isRounding(Tensor point, Tensor next) {
    return largest(next.sub(point))
        < Math.sqrt(NativeArrays.epsilon(point.dataType())) * largest(point);
  }

  private static double largest(Tensor values) {
    return values.size() == 0 ? 0 : values.abs().max().toDouble();
  }
}
