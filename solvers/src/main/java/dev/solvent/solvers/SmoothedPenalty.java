package dev.solvent.solvers;

import dev.solvent.autodiff.Autodiff;
import dev.solvent.autodiff.Objective;
import dev.solvent.autodiff.Tensor;
import org.jspecify.annotations.Nullable;

/** Liu and Boumal's REPMS: f + ρ Σ violations, with each corner rounded over a shrinking width. */
final class SmoothedPenalty implements ConstrainedMethod {
  private static final int INNER_STEPS = 500;
  private static final double MOST_GROWTH = 1e10;

  private final Solvers.Smoothing smoothing;
  private double penalty = Double.NaN;
  private double ceiling;
  private double width;
  private double tolerance;

  SmoothedPenalty(Solvers.Smoothing smoothing) {
    this.smoothing = smoothing;
  }

  @Override
  public @Nullable Estimate improve(ConstrainedSearch search, Kkt from) {
    if (Double.isNaN(penalty)) {
      double entries = Math.sqrt((double) from.x().size());
      penalty = search.firmness() * search.gradientScale() / entries;
      ceiling = MOST_GROWTH * penalty;
      width = 0.1 * search.size() / entries;
      tolerance = 1e-2 * search.gradientScale();
    }
    Objective total =
        k ->
            Tensor.where(
                    search.constraints.isInequality,
                    positivePart(k.div(width)),
                    absolute(k.div(width)))
                .sum()
                .mul(penalty * width);
    Outcome inner =
        search.minimize(
            x -> search.cost.function().apply(x).add(total.apply(search.constraints.at(x))),
            from.x(),
            Math.max(tolerance, search.stationarityTolerance() / 2),
            INNER_STEPS);
    Tensor x = inner == null ? from.x() : inner.x();
    Tensor k = search.constraints.at(x);
    Tensor multipliers = Autodiff.gradient(total, k);
    // The penalty is exact once it exceeds every multiplier, and then only the width is at fault.
    if (inner == null || Kkt.largest(multipliers) > 0.9 * penalty) {
      penalty *= 3;
    } else if (inner.status() != Status.ITERATION_LIMIT) {
      double remaining =
          Math.hypot(
              Vectors.length(search.constraints.clamp(k)) / search.size() * search.gradientScale(),
              Vectors.length(multipliers.mul(k)) / search.size());
      width /= remaining > inner.stationarity() / 100 ? 3 : 1;
      tolerance /= 3;
    }
    return penalty > ceiling ? null : new Estimate(x, multipliers);
  }

  @Override
  public double usualTolerance() {
    return 1e-6;
  }

  @Override
  public int patience() {
    return 4;
  }

  private Tensor positivePart(Tensor z) {
    if (smoothing == Solvers.Smoothing.LOG_SUM_EXP) {
      return z.softplus();
    }
    Tensor inside = z.clip(0, 1);
    return inside.mul(z.addScaled(inside, -0.5));
  }

  private Tensor absolute(Tensor z) {
    return smoothing == Solvers.Smoothing.LOG_SUM_EXP
        ? z.mul(2).softplus().sub(z).sub(Math.log(2))
        : z.square().add(1).sqrt().sub(1);
  }
}
