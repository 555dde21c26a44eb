package dev.solvent.manifolds.internal.geometry;

import dev.solvent.autodiff.Tensor;

/**
 * The formulas of one geometry, on arrays whose shapes have been checked. A number for each point
 * keeps the point's axes, with size 1. The defaults are those of a metric that the surrounding
 * space induces.
 */
public interface Metric {
  /** Returns the last axes, which one point takes up. */
  int[] axes();

  /** Returns the end of the geodesic from x with velocity v. */
  Tensor exp(Tensor x, Tensor v);

  /** Returns the velocity of a shortest geodesic from x to y. */
  Tensor log(Tensor x, Tensor y);

  /** Returns v, carried from x to y along that geodesic. */
  Tensor transport(Tensor x, Tensor y, Tensor v);

  /** Returns a tangent vector, which is v if v is one. */
  Tensor tangent(Tensor x, Tensor v);

  /** Returns a tangent vector in coordinates in which the metric is Euclidean. */
  default Tensor coordinates(Tensor x, Tensor v) {
    return v;
  }

  /**
   * Returns a tangent vector that favours no direction of the metric, if the noise favours none.
   */
  default Tensor scatter(Tensor x, Tensor noise) {
    return tangent(x, noise);
  }

  /** Returns the Riemannian gradient that belongs to a Euclidean one. */
  default Tensor gradient(Tensor x, Tensor euclidean) {
    return tangent(x, euclidean);
  }

  /** Returns the length of the geodesic. */
  default Tensor distance(Tensor x, Tensor y) {
    return norm(x, log(x, y));
  }

  /**
   * The weighted sums, along the first axis, of the logarithms of some points and of their squared
   * distances.
   */
  record Pull(Tensor direction, Tensor cost) {}

  /** Returns those sums at x. */
  default Pull pull(Tensor x, Tensor points, Tensor weights) {
    Tensor logs = log(x, points);
    return new Pull(logs.mul(weights).sum(0), norm(x, logs).square().mul(weights).sum(0));
  }

  /** Returns the mean along the first axis, for weights that sum to 1 along it. */
  default Tensor mean(Tensor points, Tensor weights) {
    return KarcherMean.of(this, points, weights);
  }

  /** Returns the inner product of two tangent vectors. */
  default Tensor inner(Tensor x, Tensor u, Tensor v) {
    return coordinates(x, u).mul(coordinates(x, v)).sum(axes(), true);
  }

  /** Returns the length of a tangent vector. */
  default Tensor norm(Tensor x, Tensor v) {
    return coordinates(x, v).norm(axes(), true);
  }
}
