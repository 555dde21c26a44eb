package dev.solvent.solvers.internal.frame;

import ai.djl.ndarray.types.DataType;
import dev.solvent.autodiff.Autodiff;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.Kernel;
import dev.solvent.autodiff.internal.Workspace;
import dev.solvent.solvers.internal.vectors.Vectors;
import java.util.function.UnaryOperator;

/** Estimates the norm of the gradient of every element of a function at once, from differences. */
final class Slopes {
  private static final int PROBES = 6;

  private static final Kernel ADD_SQUARED_CHANGE =
      Kernel.of(
          "sum: Tensor, there: Tensor, here: Tensor",
          "torch.add_(sum, torch.nan_to_num(torch.square_(torch.sub(torch.type_as(there, here), here)), 0.0, 0.0))");

  private Slopes() {}

  /**
   * The gradient may happen to vanish at x, so a wide difference is taken too. That counts only as
   * far as it grows in proportion to the distance, which an exponential's does not.
   */
  static Tensor of(UnaryOperator<Tensor> function, Tensor x, double size) {
    return Workspace.compute(
        x,
        scratch -> {
          double wideStep = size / 10 / Math.sqrt((double) x.size());
          Tensor here = function.apply(x).toType(DataType.FLOAT64);
          Tensor narrow = here.zerosLike();
          Tensor wide = here.zerosLike();
          // For v with independent entries of variance 1, the mean of (∇k·v)² is ‖∇k‖².
          for (int i = 0; i < PROBES; i++) {
            Tensor probe = Vectors.wobble(x, i);
            addSquaredChange(narrow, function, x.addScaled(probe, wideStep / 100), here);
            addSquaredChange(wide, function, x.addScaled(probe, wideStep), here);
            scratch.keepOnly(here, narrow, wide);
          }
          Tensor near = narrow.sqrt().mul(100);
          return near.maximum(wide.sqrt().minimum(near.mul(100)))
              .div(wideStep * Math.sqrt(PROBES))
              .toType(x.dataType());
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

  /** Adds nothing where the change is unknown. */
  private static void addSquaredChange(
      Tensor sum, UnaryOperator<Tensor> function, Tensor x, Tensor here) {
    try {
      ADD_SQUARED_CHANGE.run(sum.array(), function.apply(x).array(), here.array());
    } catch (ArithmeticException outsideDomain) {
      // The other probes may yet stay inside.
    }
  }
}
