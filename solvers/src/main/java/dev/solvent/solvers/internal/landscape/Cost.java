package dev.solvent.solvers.internal.landscape;

import ai.djl.ndarray.NDArray;
import dev.solvent.autodiff.Autodiff;
import dev.solvent.autodiff.Linearization;
import dev.solvent.autodiff.Objective;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.Workspace;
import dev.solvent.manifolds.Manifold;
import dev.solvent.solvers.internal.vectors.Vectors;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * A smooth function of a manifold's variable: what the methods minimise.
 *
 * @param taped whether the tape gives second derivatives; if not, differences of the gradient do
 */
public record Cost(
    Manifold manifold,
    Objective function,
    @Nullable Preconditioner preconditioner,
    boolean taped,
    Meter meter) {
  /** Another function of the same variable. */
  public Cost with(Objective other) {
    return new Cost(manifold, other, preconditioner, taped, meter);
  }

  /** The value, or NaN where the function is undefined. */
  public double value(Tensor x) {
    try {
      return Autodiff.value(function, x.array());
    } catch (ArithmeticException outsideDomain) {
      return Double.NaN;
    }
  }

  /** The value and Euclidean gradient, on or off the manifold; null where they are not finite. */
  public @Nullable Iterate flatAt(Tensor x) {
    return Iterate.of(function, () -> x, x, (unused, gradient) -> gradient);
  }

  /**
   * The Euclidean Hessian. What it records lasts as long as the current workspace. Differences also
   * stand in where the tape's product is not finite, as at repeated eigenvalues, or is zero, as for
   * an operation whose rule is not on the tape.
   */
  public UnaryOperator<Tensor> hessianAt(Tensor point) {
    Tensor x = point.stopGradient();
    Linearization<NDArray> recorded = taped ? Autodiff.linearize(function, x.array()) : null;
    return v -> {
      meter.check();
      meter.countProduct();
      Tensor product = recorded == null ? null : Workspace.adopt(recorded.hvp(v.array()), v);
      double length = product == null ? 0 : Vectors.length(product);
      return product != null && length > 0 && Double.isFinite(length)
          ? product
          : Differences.along(this::gradientOrNan, x, v);
    };
  }

  private Tensor gradientOrNan(Tensor x) {
    Iterate at = flatAt(x);
    return at == null ? x.mul(Double.NaN) : at.euclidean();
  }
}
