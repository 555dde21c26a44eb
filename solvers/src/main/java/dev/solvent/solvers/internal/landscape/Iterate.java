package dev.solvent.solvers.internal.landscape;

import dev.solvent.autodiff.Autodiff;
import dev.solvent.autodiff.Objective;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.Workspace;
import dev.solvent.solvers.internal.vectors.Vectors;
import java.util.List;
import java.util.function.BinaryOperator;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * A point with the value and gradient there. On a manifold the gradient is the Riemannian one, and
 * {@code euclidean} is the one that it is the projection of.
 */
public record Iterate(
    Tensor x, double value, Tensor gradient, double gradientNorm, Tensor euclidean) {
  /** Evaluates a function, in the current workspace; null if it is not finite there. */
  public static @Nullable Iterate of(
      Objective function, Supplier<Tensor> point, Tensor like, BinaryOperator<Tensor> project) {
    try (Workspace scratch = Workspace.temporary(Workspace.managerFor(like.array()))) {
      Tensor x = point.get();
      Autodiff.ValueAndGradient<List<Tensor>> both =
          Autodiff.valueAndGradient(parts -> function.apply(parts.get(0)), List.of(x));
      Tensor euclidean = both.gradient().get(0);
      Tensor gradient = project.apply(x, euclidean);
      double norm = Vectors.length(gradient);
      if (!Double.isFinite(both.value()) || !Double.isFinite(norm)) {
        return null;
      }
      return new Iterate(
          scratch.export(x),
          both.value(),
          scratch.export(gradient),
          norm,
          scratch.export(euclidean));
    } catch (ArithmeticException outsideDomain) {
      return null;
    }
  }

  /** The tensors that it is made of. */
  public List<Tensor> tensors() {
    return List.of(x, gradient, euclidean);
  }
}
