package dev.solvent.solvers.internal.landscape;

import dev.solvent.autodiff.Objective;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.Workspace;
import dev.solvent.manifolds.Manifold;
import dev.solvent.manifolds.internal.Bending;
import dev.solvent.manifolds.internal.ConstraintJacobian;
import dev.solvent.manifolds.internal.KnowsMultipliers;
import dev.solvent.solvers.internal.vectors.Vectors;
import java.util.List;
import java.util.function.DoubleFunction;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * The dissolved function with every trial point pulled back by A until it is on the manifold. There
 * h equals f and β has no effect, so no β can be too small or too large.
 */
public final class PulledBack implements Landscape {
  private final Cost cost;

  /** Whether pulling back undoes a normal step, so that directions need not be tangent. */
  private @Nullable Boolean undoesNormalSteps;

  /** Takes a function on a manifold. */
  public PulledBack(Cost cost) {
    this.cost = cost;
  }

  @Override
  public @Nullable Iterate at(Tensor trial) {
    return Iterate.of(
        cost.function(),
        () -> cost.manifold().finish(trial),
        trial,
        (x, g) -> cost.manifold().tangentProjection(x).apply(g));
  }

  @Override
  public double value(Tensor trial) {
    try {
      return cost.value(cost.manifold().finish(trial));
    } catch (ArithmeticException tooFar) {
      return Double.NaN;
    }
  }

  @Override
  public UnaryOperator<Tensor> projection(Iterate at) {
    return cost.manifold().tangentProjection(at.x());
  }

  @Override
  public Tensor admissible(Iterate at, Tensor direction) {
    if (undoesNormalSteps == null) {
      undoesNormalSteps = undoesNormalSteps(at);
    }
    return undoesNormalSteps ? direction : projection(at).apply(direction);
  }

  /** The Riemannian Hessian is that of the Lagrangian f - λ·c, between two projections. */
  @Override
  public UnaryOperator<Tensor> hessian(Iterate at) {
    Manifold manifold = cost.manifold();
    Tensor normal = at.euclidean().sub(at.gradient());
    Objective lagrangian = cost.function();
    if (Vectors.length(normal) > 0) {
      Tensor multipliers =
          manifold instanceof KnowsMultipliers knowing
              ? knowing.multipliers(at.x(), normal)
              : ConstraintJacobian.at(manifold::constraint, at.x()).multipliers(normal);
      lagrangian = x -> cost.function().apply(x).sub(manifold.constraint(x).dot(multipliers));
    }
    UnaryOperator<Tensor> flat = cost.with(lagrangian).hessianAt(at.x());
    UnaryOperator<Tensor> projection = projection(at);
    return v -> projection.apply(flat.apply(projection.apply(v)));
  }

  @Override
  public DoubleFunction<UnaryOperator<Tensor>> dampedPreconditioner(Iterate at) {
    Preconditioner inverse = cost.preconditioner();
    if (inverse == null) {
      return damping -> UnaryOperator.identity();
    }
    UnaryOperator<Tensor> projection = projection(at);
    DoubleFunction<UnaryOperator<Tensor>> here = inverse.at(at.x());
    return damping -> {
      UnaryOperator<Tensor> damped = here.apply(damping);
      return v -> projection.apply(damped.apply(projection.apply(v)));
    };
  }

  @Override
  public UnaryOperator<Tensor> preconditioner(Iterate at) {
    return dampedPreconditioner(at).apply(0);
  }

  @Override
  public @Nullable Bending bending(Iterate at) {
    return cost.preconditioner() == null && cost.manifold() instanceof Bending.Source source
        ? source.bendingAt(at.x(), at.euclidean())
        : null;
  }

  @Override
  public Iterate entered(Iterate onManifold) {
    return onManifold;
  }

  @Override
  public Iterate finished(Iterate at) {
    return at;
  }

  @Override
  public @Nullable Iterate review(Iterate at, Event event) {
    if (event == Event.STUCK && Boolean.TRUE.equals(undoesNormalSteps)) {
      undoesNormalSteps = false;
      return at;
    }
    return null;
  }

  @Override
  public List<Tensor> state() {
    return List.of();
  }

  /** Tried a little away from the point, which may be a special one. */
  private boolean undoesNormalSteps(Iterate at) {
    Manifold manifold = cost.manifold();
    try (Workspace scratch = Workspace.temporary(Workspace.managerFor(at.x().array()))) {
      Tensor probe = Vectors.gaussian(at.x(), 1);
      double size = Vectors.sizeOf(at.x()) / Vectors.length(probe);
      Tensor x = manifold.finish(at.x().addScaled(probe, 0.05 * size));
      Tensor normal = probe.sub(manifold.tangentProjection(x).apply(probe)).mul(1e-4 * size);
      return Vectors.length(manifold.finish(x.add(normal)).sub(x)) <= 1e-3 * Vectors.length(normal);
    } catch (ArithmeticException tooFar) {
      return false;
    }
  }
}
