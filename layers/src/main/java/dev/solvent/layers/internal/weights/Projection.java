package dev.solvent.layers.internal.weights;

import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.NativeArrays;
import dev.solvent.autodiff.internal.Probes;

/** The point that stands for a given weight, or for the nearest one, and how far that moved it. */
record Projection(Tensor point, double move) {
  /** The subject and the name say which weight it is, should it have no projection. */
  static Projection of(WeightGeometry geometry, Tensor weight, String subject, String name) {
    try {
      Tensor given = geometry.pointOf(weight);
      Tensor finished = geometry.manifold.finish(given);
      double move = relativeDistance(geometry.weight(finished), geometry.precise(weight));
      return new Projection(
          trainable(geometry, move <= rounding(weight) ? given : finished, weight), move);
    } catch (ArithmeticException e) {
      throw new IllegalArgumentException(
          subject + " of " + name + " cannot be constrained. " + e.getMessage(), e);
    }
  }

  /** The largest relative move that is put down to rounding. */
  static double rounding(Tensor weight) {
    return 100 * NativeArrays.epsilon(weight.dataType());
  }

  static double relativeDistance(Tensor a, Tensor b) {
    return a.sub(b).norm().toDouble() / Math.max(a.norm().toDouble(), Double.MIN_NORMAL);
  }

  /**
   * Where a weight is a square of its point, as on the simplex, a zero has no gradient and stays
   * zero. For the same reason it can be moved off zero with no change to the weight.
   */
  private static Tensor trainable(WeightGeometry geometry, Tensor point, Tensor weight) {
    if (!geometry.isLift) {
      return point;
    }
    double size = Math.sqrt(NativeArrays.epsilon(weight.dataType())) * point.abs().max().toDouble();
    Tensor nudged =
        geometry.manifold.finish(
            Tensor.where(point.abs().lt(size), Probes.like(point).mul(size), point));
    return relativeDistance(geometry.weight(nudged), geometry.weight(point)) <= rounding(weight)
        ? nudged
        : point;
  }
}
