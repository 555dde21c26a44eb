package dev.solvent.solvers.internal.landscape;

import dev.solvent.autodiff.Operation;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.NativeArrays;
import dev.solvent.autodiff.internal.Probes;
import dev.solvent.solvers.internal.vectors.Vectors;
import java.util.function.UnaryOperator;

/** Derivatives by central differences, for code that is not on the tape. */
public final class Differences {
  private Differences() {}

  /** The same function with a gradient from its values alone, so that it may be any Java. */
  public static Cost ofValues(Cost cost) {
    Operation differences =
        Operation.unary(
            "the objective",
            x -> cost.function().apply(Tensor.of(x)).array(),
            (g, x, y) -> {
              Tensor point = x.stopGradient();
              double step = step(point);
              double[] slopes = new double[Math.toIntExact(x.size())];
              for (int i = 0; i < slopes.length; i++) {
                Tensor unit = Probes.unit(point, i);
                slopes[i] =
                    (cost.value(point.addScaled(unit, step))
                            - cost.value(point.addScaled(unit, -step)))
                        / (2 * step);
              }
              return x.constant(slopes, x.shape().getShape()).mul(g.reshape());
            });
    return cost.with(differences::apply);
  }

  /** The derivative along v of a function whose values have the shape of x. */
  static Tensor along(UnaryOperator<Tensor> function, Tensor x, Tensor v) {
    double length = Vectors.length(v);
    if (length == 0) {
      return v;
    }
    double step = step(x) / length;
    return function
        .apply(x.addScaled(v, step))
        .sub(function.apply(x.addScaled(v, -step)))
        .div(2 * step);
  }

  private static double step(Tensor x) {
    return Math.cbrt(NativeArrays.epsilon(x.dataType())) * Vectors.sizeOf(x);
  }
}
