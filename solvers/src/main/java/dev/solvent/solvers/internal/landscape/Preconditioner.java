package dev.solvent.solvers.internal.landscape;

import dev.solvent.autodiff.Tensor;
import java.util.function.DoubleFunction;
import java.util.function.Function;
import java.util.function.UnaryOperator;

/** An approximation of the inverse Hessian. */
@FunctionalInterface
public interface Preconditioner {
  /**
   * Does the work for a point. What it returns takes a damping, the share of the matrix's diagonal
   * to add before inverting, which only a Gauss-Newton matrix heeds.
   */
  DoubleFunction<UnaryOperator<Tensor>> at(Tensor x);

  /** Whether it is the Gauss-Newton matrix of a sum of squares. */
  default boolean isGaussNewton() {
    return false;
  }

  /** The user's own. */
  static Preconditioner of(Function<Tensor, UnaryOperator<Tensor>> inverse) {
    return x -> {
      UnaryOperator<Tensor> here = inverse.apply(x);
      return damping ->
          v -> UserObjective.requireShape("preconditioner's result", here.apply(v), v);
    };
  }
}
