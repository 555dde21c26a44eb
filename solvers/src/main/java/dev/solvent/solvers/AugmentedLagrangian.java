package dev.solvent.solvers;

import dev.solvent.autodiff.Objective;
import dev.solvent.autodiff.Tensor;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** Liu and Boumal's RALM: minimise f + ‖clamp(λ + ρk)‖² / 2ρ, then take that clamp as the new λ. */
final class AugmentedLagrangian implements ConstrainedMethod {
  static final double USUAL_GROWTH = 3;
  private static final double MOST_GROWTH = 1e12;
  private static final int INNER_STEPS = 300;
  private static final int FEWEST_STEPS = 20;

  private final double growth;

  /** How many rounds stand for one at the usual growth. */
  private final double split;

  private double penalty = Double.NaN;
  private double ceiling;
  private double tolerance;
  private double lastMove = Double.POSITIVE_INFINITY;

  AugmentedLagrangian(double growth) {
    this.growth = growth;
    split = Math.max(1, Math.log(USUAL_GROWTH) / Math.log(growth));
  }

  @Override
  public @Nullable Estimate improve(ConstrainedSearch search, Kkt from) {
    if (Double.isNaN(penalty)) {
      penalty = search.firmness() * search.gradientScale() / search.size();
      ceiling = MOST_GROWTH * penalty;
      tolerance = 1e-2 * search.gradientScale();
    }
    Tensor old = from.multipliers();
    UnaryOperator<Tensor> updated =
        x -> search.constraints.clamp(old.addScaled(search.constraints.at(x), penalty));
    // As a difference of squares, the constant ‖λ‖² does not cost digits.
    Objective augmented =
        x -> {
          Tensor multipliers = updated.apply(x);
          return search
              .cost
              .function()
              .apply(x)
              .addScaled(multipliers.sub(old).dot(multipliers.add(old)), 0.5 / penalty);
        };
    boolean feasible = search.isFeasible(from);
    Outcome inner =
        search.minimize(
            augmented,
            from.x(),
            Math.max(tolerance, search.stationarityTolerance() / 2),
            feasible ? INNER_STEPS : (long) Math.max(FEWEST_STEPS, INNER_STEPS / split));
    if (inner == null) {
      // Too weak a penalty can leave the function unbounded outside the constraints.
      penalty *= 10;
      return penalty > ceiling ? null : new Estimate(from.x(), old);
    }
    Tensor multipliers = updated.apply(inner.x());
    double move = Vectors.length(multipliers.sub(old)) / penalty;
    // Once the constraints are met more closely than the rest, a larger ρ would only slow it down.
    if (move > lastMove / 2
        && penalty * move > Math.max(inner.stationarity(), search.stationarityTolerance()) / 100) {
      penalty = Math.min(growth * penalty, ceiling);
    }
    lastMove = move;
    tolerance /= growth;
    return new Estimate(inner.x(), multipliers);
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
