package dev.solvent.solvers.internal.frame;

import ai.djl.ndarray.types.DataType;
import dev.solvent.autodiff.Autodiff;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.Workspace;
import dev.solvent.solvers.internal.vectors.Vectors;
import java.util.function.UnaryOperator;

/** Estimates the norm of the gradient of every element of a function at once, from differences. */
final class Slopes {
  private static final int PROBES = 6;

  private Slopes() {}

  /**
   * The gradient may happen to vanish at x, so a wide difference is taken too. That counts only as
   * far as it grows in proportion to the distance, which an exponential's does not.
   */
  static Tensor of(UnaryOperator<Tensor> function, Tensor x, double size) {
    return Workspace.compute(
        x,
        scratch -> {
          Tensor narrow = over(function, x, size / 1000);
          return narrow.maximum(over(function, x, size / 10).minimum(narrow.mul(100)));
        });
  }

  /** Whether the function changes but has no derivative, as code outside the tape does. */
  static boolean isOffTheTape(UnaryOperator<Tensor> function, Tensor x) {
    Tensor nearby =
        x.addScaled(Vectors.wobble(x, 0), 0.1 * Vectors.sizeOf(x) / Math.sqrt((double) x.size()));
    Tensor change = function.apply(nearby).sub(function.apply(x));
    double length = Vectors.length(change);
    return length > 0
        && Double.isFinite(length)
        && Vectors.length(Autodiff.vjp(function, nearby, change.sign())) == 0
        && Vectors.length(Autodiff.vjp(function, x, change.sign())) == 0;
  }

  /**
   * For v with independent entries of variance 1, the mean of (∇k·v)² is ‖∇k‖². It is 0 where
   * unknown.
   */
  private static Tensor over(UnaryOperator<Tensor> function, Tensor x, double distance) {
    double step = distance / Math.sqrt((double) x.size());
    Tensor here = function.apply(x).toType(DataType.FLOAT64);
    Tensor sum = here.zerosLike();
    for (int i = 0; i < PROBES; i++) {
      Tensor squared =
          moved(function, x.addScaled(Vectors.wobble(x, i), step), here)
              .sub(here)
              .div(step)
              .square();
      sum = sum.add(Tensor.where(squared.lt(Double.POSITIVE_INFINITY), squared, sum.constant(0)));
    }
    return sum.div(PROBES).sqrt().toType(x.dataType());
  }

  private static Tensor moved(UnaryOperator<Tensor> function, Tensor x, Tensor otherwise) {
    try {
      return function.apply(x).toType(DataType.FLOAT64);
    } catch (ArithmeticException outsideDomain) {
      return otherwise;
    }
  }
}
