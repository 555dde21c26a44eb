package dev.solvent.problems.internal;

import dev.solvent.autodiff.LinearAlgebra;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.Workspace;
import dev.solvent.solvers.Phases;
import dev.solvent.solvers.internal.method.TruncatedCg;
import dev.solvent.solvers.internal.vectors.Vectors;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * The nearest correlation matrix by Qi and Sun's Newton method (2006). It is (G + diag y)₊, the
 * positive part, at the y that minimises θ(y) = ‖(G + diag y)₊‖² / 2 - Σy.
 */
public final class DualNewton {
  private static final double TOLERANCE = 1e-11;

  /** How far above the tolerance rounding may stop the method. */
  private static final double ROUNDING_MARGIN = 1e4;

  private static final int MOST_STEPS = 200;
  private static final int MOST_PRODUCTS = 200;
  private static final int MOST_HALVINGS = 30;

  private final Tensor y;
  private final Tensor values;
  private final Tensor vectors;
  private final Tensor gradient;
  private final double theta;
  private final double rounding;
  private final double error;

  private DualNewton(Tensor target, Tensor y) {
    this.y = y;
    try (Workspace scratch = Workspace.temporary(Workspace.managerFor(y.array()))) {
      LinearAlgebra.Eigen eigen = LinearAlgebra.eigh(target.add(y.diagonalMatrix()));
      values = scratch.export(eigen.values());
      vectors = scratch.export(eigen.vectors());
      Tensor positive = values.relu();
      gradient = scratch.export(vectors.square().matMul(positive).sub(1));
      theta = Vectors.dot(positive, positive) / 2 - y.sum().toDouble();
      rounding = 100 * Math.ulp(Vectors.length(positive) * Vectors.length(values));
      error = Vectors.length(gradient);
    }
  }

  /**
   * A square X whose XXᵀ is the answer, in the current workspace; or the X reached, if a limit
   * stops the method. Returns null if it gives up, as it may on entries far above 1.
   */
  public static @Nullable Tensor factor(Tensor target, Phases phases) {
    try (Workspace scratch = Workspace.temporary(Workspace.managerFor(target.array()))) {
      double half = Math.pow(target.norm().toDouble(), 2) / 2;
      double enough = TOLERANCE * Math.sqrt((double) target.size(0));
      DualNewton at = new DualNewton(target, target.diagonal().neg().add(1));
      for (int step = 0; phases.tryStep(half - at.theta, at.error) && at.error > enough; step++) {
        DualNewton next = step < MOST_STEPS ? at.along(target, at.newtonStep(enough)) : null;
        if (next == null && at.error > ROUNDING_MARGIN * enough) {
          return null;
        } else if (next == null) {
          break;
        }
        at = next;
        scratch.keepOnly(at.y, at.values, at.vectors, at.gradient);
      }
      Tensor x = at.vectors.mul(at.values.relu().sqrt());
      // Short of the end a row may be zero, and any unit row is then as good as another.
      return scratch.export(x.add(x.norm(new int[] {1}, true).eq(0)));
    }
  }

  /** Backtracks until θ falls or, within its rounding, the gradient does. */
  private @Nullable DualNewton along(Tensor target, Tensor direction) {
    double slope = Vectors.dot(gradient, direction);
    for (int halvings = 0; halvings < MOST_HALVINGS; halvings++) {
      double length = Math.scalb(1.0, -halvings);
      DualNewton next = new DualNewton(target, y.addScaled(direction, length));
      if (-slope * length <= rounding) {
        return next.error < error ? next : null;
      } else if (next.theta <= theta + 1e-4 * length * slope) {
        return next;
      }
      next.vectors.array().close();
    }
    return null;
  }

  /**
   * Solves with the Hessian h ↦ diag(P (Ω ∘ Pᵀ diag(h) P) Pᵀ), for the eigenvectors P. Ω is 1
   * between positive eigenvalues, 0 between the others, and λᵢ / (λᵢ - λⱼ) across. Only the rarer
   * sign's rows of Ω are needed, as 1 - Ω has the same form for the negative part.
   */
  private Tensor newtonStep(double enough) {
    long order = y.size();
    long negatives = Math.round(values.lte(0).sum().toDouble());
    boolean complement = 2 * negatives < order;
    long from = complement ? 0 : negatives;
    long to = complement ? negatives : order;
    return Workspace.compute(
        y,
        scratch -> {
          Tensor few = vectors.slice(1, from, to);
          Tensor own = values.slice(0, from, to).expandDims(1);
          Tensor isFew = complement ? values.lte(0) : values.gt(0);
          Tensor weights = Tensor.where(isFew, y.constant(1), own.mul(2).div(own.sub(values)));
          Tensor part = few.square().matMul(weights).mul(vectors.square()).sum(1);
          // The Hessian is only semidefinite.
          double ridge = 1e-4 * Math.min(1e-2, error) / Math.max(1, Vectors.largest(values));
          Tensor diagonal =
              (complement ? part.neg().add(1) : part).relu().add(ridge + Math.ulp(1.0));
          UnaryOperator<Tensor> hessian =
              h -> {
                Tensor core = few.mul(h.expandDims(1)).transpose().matMul(vectors).mul(weights);
                Tensor product = vectors.matMul(core.transpose()).mul(few).sum(1);
                return (complement ? h.sub(product) : product).addScaled(h, ridge);
              };
          double target =
              Math.max(enough / 4, error * Math.min(0.03, error / Math.sqrt((double) order)));
          return new TruncatedCg(hessian, v -> v.div(diagonal), target, MOST_PRODUCTS)
              .solve(gradient, Double.POSITIVE_INFINITY)
              .step();
        });
  }
}
