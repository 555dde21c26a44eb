package dev.solvent.solvers.internal.verdict;

import dev.solvent.autodiff.Autodiff;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.NativeArrays;
import dev.solvent.solvers.internal.frame.Estimate;
import dev.solvent.solvers.internal.frame.ExtraConstraints;
import dev.solvent.solvers.internal.frame.Frame;
import dev.solvent.solvers.internal.landscape.Cost;
import dev.solvent.solvers.internal.landscape.Iterate;
import dev.solvent.solvers.internal.landscape.PulledBack;
import dev.solvent.solvers.internal.landscape.Scale;
import dev.solvent.solvers.internal.method.ModelStep;
import dev.solvent.solvers.internal.method.TruncatedCg;
import dev.solvent.solvers.internal.vectors.Vectors;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * Newton's step from an estimate, as far as some conjugate gradients find it. The decrease that it
 * predicts is the same in any linear change of the unknowns.
 *
 * <p>With extra constraints it is the step for an augmented Lagrangian that is stiff across those
 * that bind, and so moves along them.
 *
 * @param merit the function that it should lower: f itself, or that augmented Lagrangian
 * @param penalty the penalty of that function
 */
record NewtonStep(Cost merit, double penalty, Iterate from, ModelStep model) {
  private static final int MOST_REVISIONS = 4;

  /** Returns null if the function is not finite near the estimate. */
  static @Nullable NewtonStep at(Frame frame, Estimate at, Scale scale, long products) {
    if (at.k().size() == 0) {
      Cost cost = frame.smoothPieceAt(at.x());
      Iterate from = frame.hasCorners() ? new PulledBack(cost).at(at.x()) : at.lagrangian();
      return from == null
          ? null
          : new NewtonStep(cost, 0, from, solve(cost, from, scale, scale.gradient(), products));
    }
    ExtraConstraints constraints = frame.constraints();
    Tensor equalities = constraints.isInequality().eq(0);
    double penalty = 10 * scale.gradient() / scale.size();
    Tensor held = equalities.maximum(at.multipliers().addScaled(at.k(), penalty).gt(0));
    for (int revisions = 0; ; revisions++) {
      Tensor mask = held;
      Cost onHeld = frame.augmented(at.multipliers(), penalty, mask::mul);
      Iterate start = new PulledBack(onHeld).at(at.x());
      if (start == null) {
        return null;
      }
      ModelStep model = solve(onHeld, start, scale, penalty * scale.size(), products);
      Tensor across = Autodiff.jvp(constraints::at, at.x(), model.step()).mul(held);
      // A bound whose multiplier the step turns negative is holding the point back.
      held =
          held.mul(
              equalities.maximum(at.multipliers().addScaled(at.k().add(across), penalty).gt(0)));
      // Negative curvature across the constraints only shows that the penalty is too weak.
      boolean leaves = Vectors.length(across) > 1e-2 * scale.size();
      if (revisions == MOST_REVISIONS || (!leaves && Vectors.length(mask.sub(held)) == 0)) {
        Cost merit = frame.augmented(at.multipliers(), penalty, constraints::clamp);
        Iterate from = new PulledBack(merit).at(at.x());
        return from == null ? null : new NewtonStep(merit, penalty, from, model);
      } else if (leaves) {
        penalty *= 100;
        held = mask;
      }
    }
  }

  /**
   * The estimate at a point further along, with the multipliers that the merit function implies.
   */
  @Nullable Estimate arrival(Frame frame, Estimate left, Iterate to) {
    if (left.k().size() == 0) {
      return frame.hasCorners() ? frame.estimate(to.x(), left.multipliers()) : left.movedTo(to);
    }
    ExtraConstraints constraints = frame.constraints();
    return frame.estimate(
        to.x(), constraints.clamp(left.multipliers().addScaled(constraints.at(to.x()), penalty)));
  }

  /** Below the rounding of the gradient, a residual points along symmetries and means nothing. */
  private static ModelStep solve(Cost cost, Iterate at, Scale scale, double terms, long products) {
    double rounding = 4 * NativeArrays.epsilon(at.x().dataType()) * terms;
    if (at.gradientNorm() <= rounding) {
      return new ModelStep(at.x().zerosLike(), 0, 0);
    }
    PulledBack landscape = new PulledBack(cost);
    UnaryOperator<Tensor> preconditioner = landscape.preconditioner(at);
    return new TruncatedCg(landscape.hessian(at), preconditioner, rounding, products)
        .solve(at.gradient(), TruncatedCg.radius(preconditioner, at.gradient(), scale.size()));
  }
}
