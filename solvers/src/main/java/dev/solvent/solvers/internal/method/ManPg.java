package dev.solvent.solvers.internal.method;

import dev.solvent.autodiff.Tensor;
import dev.solvent.solvers.Solvers;
import dev.solvent.solvers.internal.landscape.Iterate;
import dev.solvent.solvers.internal.landscape.Landscape;
import dev.solvent.solvers.internal.sparse.Penalized;
import dev.solvent.solvers.internal.vectors.Vectors;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The manifold proximal gradient method (Chen, Ma, So and Zhang, Proximal Gradient Method for
 * Nonsmooth Optimization over the Stiefel Manifold). It finds out which entries are zero, but then
 * converges as slowly as steepest descent. So while the signs hardly change, its steps take turns
 * with trust-region steps among the points that have those signs.
 */
public final class ManPg implements Method {
  private static final double SHORTEST = 1e-9;
  private static final double GROWTH = 1.5;

  /** The share of the signs that a proximal step must leave alone. */
  private static final double SETTLED = 0.99;

  private Method newton = new TrustRegion(Solvers.Subproblem.STEIHAUG);
  private double t = Double.NaN;
  private boolean isNewtonsTurn;

  @Override
  public @Nullable Iterate step(Terrain terrain, Iterate from) {
    Penalized landscape = (Penalized) terrain.landscape();
    Iterate next = isNewtonsTurn ? newtonStep(terrain, landscape, from) : null;
    isNewtonsTurn = false;
    if (next == null) {
      next = proximalStep(terrain, landscape, from);
      isNewtonsTurn =
          next != null && next.x().sign().eq(from.x().sign()).mean().toDouble() >= SETTLED;
    }
    return next;
  }

  @Override
  public List<Tensor> state() {
    return List.of();
  }

  /**
   * The step t grows while whole steps are taken, and shrinks with those that had to be cut. Where
   * rounding hides whether a step helped, it goes back to the inverse of f's curvature.
   */
  private @Nullable Iterate proximalStep(Terrain terrain, Penalized landscape, Iterate from) {
    double cautious = terrain.scale().size() / terrain.scale().gradient();
    double noise = terrain.scale().noise(from.value());
    t = Math.min(Double.isNaN(t) ? cautious : t, landscape.longestStep());
    Tensor v = landscape.proximalStep(from, t);
    double promised = Vectors.dot(v, v) / (4 * t);
    for (double length = 1; length > SHORTEST && promised > 0 && !terrain.isCutOff(); length /= 2) {
      double enough = from.value() + noise - length * promised;
      Iterate next = terrain.trial(from, v, length);
      if (next != null && next.value() > enough && length * t < cautious / 2) {
        next = landscape.atPolarFactor(from.x().addScaled(v, length));
      }
      if (next != null && next.value() <= enough) {
        t = length < 1 ? t * length : promised > noise ? t * GROWTH : cautious;
        return next;
      }
    }
    return null;
  }

  private @Nullable Iterate newtonStep(Terrain terrain, Penalized landscape, Iterate from) {
    Landscape face = landscape.face(from);
    Iterate start = face.at(from.x());
    Iterate next =
        start == null || start.gradientNorm() == 0 ? null : newton.step(terrain.over(face), start);
    if (next == null) {
      newton = new TrustRegion(Solvers.Subproblem.STEIHAUG);
      return null;
    }
    return landscape.at(next.x());
  }
}
