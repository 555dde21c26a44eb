package dev.solvent.solvers.internal.constrained;

import dev.solvent.autodiff.Autodiff;
import dev.solvent.autodiff.Objective;
import dev.solvent.autodiff.Tensor;
import dev.solvent.solvers.Solvers;
import dev.solvent.solvers.internal.frame.Estimate;
import dev.solvent.solvers.internal.landscape.Cost;
import dev.solvent.solvers.internal.vectors.Vectors;
import dev.solvent.solvers.internal.verdict.Ending;
import dev.solvent.solvers.internal.verdict.Ruling;
import org.jspecify.annotations.Nullable;

/** Liu and Boumal's REPMS: f + ρ Σ violations, with each corner rounded over a shrinking width. */
public final class SmoothedPenalty implements ConstrainedMethod {
  private static final int INNER_STEPS = 500;
  private static final double MOST_GROWTH = 1e10;

  private final Solvers.Smoothing smoothing;
  private double penalty = Double.NaN;
  private double ceiling;
  private double width;
  private double tolerance;

  /** Rounds the corners in the given way. */
  public SmoothedPenalty(Solvers.Smoothing smoothing) {
    this.smoothing = smoothing;
  }

  @Override
  public @Nullable Proposal improve(Setting setting, Estimate from) {
    if (Double.isNaN(penalty)) {
      double entries = Math.sqrt((double) from.x().size());
      penalty = setting.firmness() * setting.gradientScale() / entries;
      ceiling = MOST_GROWTH * penalty;
      width = 0.1 * setting.size() / entries;
      tolerance = 1e-2 * setting.gradientScale();
    }
    Objective total =
        k ->
            Tensor.where(
                    setting.constraints().isInequality(),
                    positivePart(k.div(width)),
                    absolute(k.div(width)))
                .sum()
                .mul(penalty * width);
    Cost penalized =
        setting
            .cost()
            .with(
                x ->
                    setting
                        .cost()
                        .function()
                        .apply(x)
                        .add(total.apply(setting.constraints().at(x))));
    Ruling.End inner = setting.minimize(penalized, from, tolerance, INNER_STEPS);
    Tensor x = inner == null ? from.x() : inner.at().x();
    Tensor k = setting.constraints().at(x);
    Tensor multipliers = Autodiff.gradient(total, k);
    // The penalty is exact once it exceeds every multiplier, and then only the width is at fault.
    if (inner == null || Vectors.largest(multipliers) > 0.9 * penalty) {
      penalty *= 3;
    } else if (inner.ending() != Ending.OVERDUE) {
      double remaining =
          Math.hypot(
              Vectors.length(setting.constraints().clamp(k))
                  / setting.size()
                  * setting.gradientScale(),
              Vectors.length(multipliers.mul(k)) / setting.size());
      width /= remaining > inner.at().stationarity() / 100 ? 3 : 1;
      tolerance /= 3;
    }
    return penalty > ceiling ? null : new Proposal(x, multipliers);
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
