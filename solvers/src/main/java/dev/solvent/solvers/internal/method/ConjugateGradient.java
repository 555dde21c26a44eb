package dev.solvent.solvers.internal.method;

import dev.solvent.autodiff.Tensor;
import dev.solvent.solvers.Solvers;
import dev.solvent.solvers.internal.landscape.Iterate;
import dev.solvent.solvers.internal.vectors.Vectors;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Nonlinear conjugate gradient, which restarts when its gradients stop being orthogonal. */
public final class ConjugateGradient implements Method {
  private record Last(Tensor gradient, Tensor direction, double squaredGradient, double decrease) {}

  private final Solvers.Conjugacy formula;
  private @Nullable Last last;

  /** Mixes directions by the given formula. */
  public ConjugateGradient(Solvers.Conjugacy formula) {
    this.formula = formula;
  }

  @Override
  public @Nullable Iterate step(Terrain terrain, Iterate from) {
    Tensor gradient = from.gradient();
    Tensor scaled = terrain.landscape().preconditioner(from).apply(gradient);
    double squared = Vectors.dot(gradient, scaled);
    Tensor direction = scaled.neg();
    if (last != null) {
      Tensor carried = terrain.landscape().projection(from).apply(last.direction());
      Tensor mixed = direction.addScaled(carried, mixing(last, gradient, scaled, carried, squared));
      direction = Vectors.dot(mixed, gradient) < -1e-3 * squared ? mixed : direction;
    }
    double slope = Vectors.dot(direction, gradient);
    // The first trial expects the same first-order decrease as the last step gave.
    double first = last == null ? LineSearch.cautious(terrain, direction) : last.decrease() / slope;
    LineSearch.Step step = LineSearch.wolfe(terrain, from, direction, first, 0.1);
    if (step == null) {
      return null;
    }
    last = new Last(gradient, direction, squared, step.length() * slope);
    return step.to();
  }

  @Override
  public List<Tensor> state() {
    return last == null ? List.of() : List.of(last.gradient(), last.direction());
  }

  private double mixing(
      Last previous, Tensor gradient, Tensor scaled, Tensor carried, double squared) {
    double overlap = Vectors.dot(previous.gradient(), scaled);
    double curvature =
        Vectors.dot(carried, gradient) - Vectors.dot(previous.direction(), previous.gradient());
    boolean orthogonal = Math.abs(overlap) < 0.2 * squared;
    return switch (formula) {
      case FLETCHER_REEVES -> orthogonal ? squared / previous.squaredGradient() : 0;
      case DAI_YUAN -> orthogonal ? squared / curvature : 0;
      case POLAK_RIBIERE -> Math.max(0, (squared - overlap) / previous.squaredGradient());
      case HESTENES_STIEFEL -> Math.max(0, (squared - overlap) / curvature);
    };
  }
}
