package dev.solvent.solvers.internal.landscape;

import dev.solvent.autodiff.Tensor;
import dev.solvent.manifolds.internal.Bending;
import java.util.List;
import java.util.function.DoubleFunction;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** What a method descends: f with each point pulled back onto the manifold, or h in flat space. */
public interface Landscape {
  /** Evaluates at a trial point, or at where it is pulled back to; null if that is not possible. */
  @Nullable Iterate at(Tensor trial);

  /** The value alone, or NaN. */
  double value(Tensor trial);

  /** The orthogonal projection onto the directions that a step may take. */
  UnaryOperator<Tensor> projection(Iterate at);

  /** Makes a direction one along which the slope is its dot product with the gradient. */
  Tensor admissible(Iterate at, Tensor direction);

  /** The Hessian. What it records lasts as long as the current workspace. */
  UnaryOperator<Tensor> hessian(Iterate at);

  /** The user's preconditioner, or the identity. */
  UnaryOperator<Tensor> preconditioner(Iterate at);

  /** The same for each damping, in the sense of {@link Preconditioner}. */
  default DoubleFunction<UnaryOperator<Tensor>> dampedPreconditioner(Iterate at) {
    return damping -> preconditioner(at);
  }

  /**
   * The manifold's share of the Hessian, or null if it is unknown or the user has a preconditioner.
   */
  default @Nullable Bending bending(Iterate at) {
    return null;
  }

  /** An iterate of the cost on the manifold, as one of this landscape. */
  Iterate entered(Iterate onManifold);

  /** The nearby point of the manifold, evaluated there. */
  @Nullable Iterate finished(Iterate at);

  /** What has just happened to the descent. */
  enum Event {
    STEPPED,
    STUCK,
    STATIONARY_OFF_THE_MANIFOLD
  }

  /** May change the landscape in response, and then returns the point to start afresh from. */
  @Nullable Iterate review(Iterate at, Event event);

  /** The tensors that it keeps between iterations. */
  List<Tensor> state();
}
