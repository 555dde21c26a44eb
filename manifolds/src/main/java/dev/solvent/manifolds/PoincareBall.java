package dev.solvent.manifolds;

import dev.solvent.autodiff.Tensor;
import dev.solvent.manifolds.internal.geometry.Hyperbolic;

/**
 * The Poincaré ball: hyperbolic space drawn inside the unit sphere, with its angles kept. Points
 * lie along the last axis, and both conversions are differentiable.
 *
 * <p>Compute on the hyperboloid, and convert to draw or exchange points. Beyond a distance of about
 * 37 from the origin (17 in float32), a point of the ball rounds onto its rim.
 */
public final class PoincareBall {
  private PoincareBall() {}

  /** Maps (x₀, x₁, …, xₙ) on the hyperboloid to (x₁, …, xₙ) / (1 + x₀). */
  public static Tensor fromHyperboloid(Tensor x) {
    if (x.rank() == 0 || x.size(-1) < 2) {
      throw new IllegalArgumentException(
          "A point of the hyperboloid has at least 2 entries, unlike the shape " + x.shape());
    }
    return Hyperbolic.toBall(Hyperbolic.spatial(x));
  }

  /** Maps p in the ball to (1 + ‖p‖², 2p) / (1 - ‖p‖²). */
  public static Tensor toHyperboloid(Tensor p) {
    Tensor room = p.square().sum(new int[] {-1}, true).neg().add(1);
    if (p.size() > 0 && !(room.min().toDouble() > 0)) {
      throw new IllegalArgumentException(
          "A point of the Poincaré ball has a norm below 1, not " + p.norm(-1).max().toDouble());
    }
    return Hyperbolic.point(p.mul(2).div(room));
  }
}
