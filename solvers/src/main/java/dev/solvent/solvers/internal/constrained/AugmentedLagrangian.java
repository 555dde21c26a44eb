package dev.solvent.solvers.internal.constrained;

import dev.solvent.autodiff.Tensor;
import dev.solvent.solvers.internal.frame.Estimate;
import dev.solvent.solvers.internal.frame.ExtraConstraints;
import dev.solvent.solvers.internal.vectors.Vectors;
import dev.solvent.solvers.internal.verdict.Ruling;
import org.jspecify.annotations.Nullable;

/** Liu and Boumal's RALM: minimise f + ‖clamp(λ + ρk)‖² / 2ρ, then take that clamp as the new λ. */
public final class AugmentedLagrangian implements ConstrainedMethod {
  /** The factor by which the penalty rises, unless the user gives another. */
  public static final double USUAL_GROWTH = 3;

  private static final double MOST_GROWTH = 1e12;
  private static final int INNER_STEPS = 300;
  private static final int FEWEST_STEPS = 20;

  private final double growth;

  private final double split;

  private double penalty = Double.NaN;
  private double ceiling;
  private double tolerance;
  private double lastMove = Double.POSITIVE_INFINITY;

  /** Raises its penalty by the given factor. */
  public AugmentedLagrangian(double growth) {
    this.growth = growth;
    split = slowness(growth);
  }

  /** How many rounds at a given growth stand for one at the usual. */
  public static double slowness(double growth) {
    return Math.max(1, Math.log(USUAL_GROWTH) / Math.log(growth));
  }

  @Override
  public @Nullable Proposal improve(Setting setting, Estimate from) {
    if (Double.isNaN(penalty)) {
      penalty = setting.firmness() * setting.gradientScale() / setting.size();
      ceiling = MOST_GROWTH * penalty;
      tolerance = 1e-2 * setting.gradientScale();
    }
    Tensor old = from.multipliers();
    ExtraConstraints constraints = setting.constraints();
    Ruling.End inner =
        setting.minimize(
            setting.frame().augmented(old, penalty, constraints::clamp),
            from,
            tolerance,
            setting.verdict().isFeasible(from)
                ? INNER_STEPS
                : (long) Math.max(FEWEST_STEPS, INNER_STEPS / split));
    if (inner == null) {
      // Too weak a penalty can leave the function unbounded outside the constraints.
      penalty *= 10;
      return penalty > ceiling ? null : new Proposal(from.x(), old);
    }
    Tensor multipliers = constraints.clamp(old.addScaled(constraints.at(inner.at().x()), penalty));
    double move = Vectors.length(multipliers.sub(old)) / penalty;
    // Once the constraints are met more closely than the rest, a larger ρ would only slow it down.
    if (move > lastMove / 2
        && penalty * move > Math.max(inner.at().stationarity(), setting.verdict().target()) / 100) {
      penalty = Math.min(growth * penalty, ceiling);
    }
    lastMove = move;
    tolerance /= growth;
    return new Proposal(inner.at().x(), multipliers);
  }

  @Override
  public double usualTolerance() {
    return 1e-8;
  }

  @Override
  public int patience() {
    return (int) Math.ceil(4 * split);
  }
}
