package dev.solvent.solvers.internal.constrained;

import dev.solvent.autodiff.Autodiff;
import dev.solvent.autodiff.Tensor;
import dev.solvent.solvers.internal.frame.Estimate;
import dev.solvent.solvers.internal.frame.ExtraConstraints;
import dev.solvent.solvers.internal.landscape.Scale;
import dev.solvent.solvers.internal.loop.Stepper;
import dev.solvent.solvers.internal.vectors.Vectors;
import dev.solvent.solvers.internal.verdict.Ending;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Steps by a {@link ConstrainedMethod}, for as long as that makes headway. */
public final class Rounds implements Stepper {
  private static final int PATIENCE = 10;

  private final Setting setting;
  private final ConstrainedMethod method;
  private int stuck;
  private int unimproved;
  private double bestError = Double.POSITIVE_INFINITY;
  private double bestValue = Double.POSITIVE_INFINITY;

  /** Takes a fresh method. */
  public Rounds(Setting setting, ConstrainedMethod method) {
    this.setting = setting;
    this.method = method;
  }

  @Override
  public Estimate enter(Estimate at) {
    return at;
  }

  @Override
  public @Nullable Estimate step(Estimate from) {
    if (unimproved > PATIENCE * method.patience() || (stuck >= method.patience() && isTrap(from))) {
      return null;
    }
    ConstrainedMethod.Proposal proposal = method.improve(setting, from);
    Estimate next =
        proposal == null ? null : setting.frame().estimate(proposal.x(), proposal.multipliers());
    if (next != null) {
      noteHeadway(from, next);
      Scale scale = setting.verdict().scale();
      if (scale.isStale(next.lagrangian())) {
        scale.measure(setting.frame().objectiveAt(next));
      }
    }
    return next;
  }

  @Override
  public Ending failure() {
    return Ending.STALLED;
  }

  @Override
  public Estimate finished(Estimate at) {
    return at;
  }

  @Override
  public List<Tensor> state() {
    return List.of();
  }

  private void noteHeadway(Estimate from, Estimate to) {
    stuck = to.distance() > 0.9 * from.distance() ? stuck + 1 : 0;
    double error = setting.verdict().error(to);
    double notable =
        setting.verdict().target() * setting.size() + setting.verdict().scale().noise(to.value());
    boolean progress = error < 0.9 * bestError || to.value() < bestValue - notable;
    unimproved = progress ? 0 : unimproved + 1;
    bestError = progress ? Math.min(bestError, error) : bestError;
    bestValue = Math.min(bestValue, to.value());
  }

  /** Whether the constraints are broken, and no small step would mend them. */
  private boolean isTrap(Estimate at) {
    if (!setting.verdict().isViolated(at)) {
      return false;
    }
    ExtraConstraints constraints = setting.constraints();
    Tensor violations = constraints.clamp(at.k());
    Tensor slope =
        setting
            .cost()
            .manifold()
            .tangentProjection(at.x())
            .apply(Autodiff.vjp(constraints::at, at.x(), violations));
    return Vectors.length(slope) <= 1e-3 * Vectors.length(violations);
  }
}
