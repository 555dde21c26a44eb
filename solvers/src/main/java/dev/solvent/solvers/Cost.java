package dev.solvent.solvers;

import dev.solvent.autodiff.Autodiff;
import dev.solvent.autodiff.Objective;
import dev.solvent.autodiff.Operation;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.NativeArrays;
import dev.solvent.autodiff.internal.Probes;
import dev.solvent.manifolds.Manifold;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** A smooth function of a manifold's own variable: what the inner solvers minimise. */
record Cost(
    Manifold manifold,
    Objective function,
    @Nullable Function<Tensor, UnaryOperator<Tensor>> preconditioner) {
  static Cost of(Problem problem) {
    return new Cost(
        problem.manifold,
        x -> problem.objective.apply(problem.manifold.lift(x)),
        problem.preconditioner);
  }

  Cost with(Objective other) {
    return new Cost(manifold, other, preconditioner);
  }

  /** The value, or NaN where the function is undefined. */
  double value(Tensor x) {
    try {
      return Autodiff.value(function, x.array());
    } catch (ArithmeticException outsideDomain) {
      return Double.NaN;
    }
  }

  /** The same function with a gradient from differences of values, so that it may be any Java. */
  Cost withoutDerivatives() {
    Operation differences =
        Operation.unary(
            "the objective",
            x -> function.apply(Tensor.of(x)).array(),
            (g, x, y) -> {
              Tensor point = x.stopGradient();
              double step = Math.cbrt(NativeArrays.epsilon(x.dataType())) * Iterate.sizeOf(point);
              double[] slopes = new double[Math.toIntExact(x.size())];
              for (int i = 0; i < slopes.length; i++) {
                Tensor unit = Probes.unit(point, i);
                slopes[i] =
                    (value(point.addScaled(unit, step)) - value(point.addScaled(unit, -step)))
                        / (2 * step);
              }
              return x.constant(slopes, x.shape().getShape()).mul(g.reshape());
            });
    return with(differences::apply);
  }
}
