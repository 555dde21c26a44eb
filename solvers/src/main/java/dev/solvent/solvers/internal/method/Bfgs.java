package dev.solvent.solvers.internal.method;

import dev.solvent.autodiff.Tensor;
import dev.solvent.solvers.internal.landscape.Iterate;
import dev.solvent.solvers.internal.vectors.Vectors;
import java.util.List;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** BFGS, with a dense approximation H of the inverse Hessian. */
public final class Bfgs implements Method {
  private static final int MOST_UNKNOWNS = 5000;

  private @Nullable Tensor inverse;

  @Override
  public @Nullable Iterate step(Terrain terrain, Iterate from) {
    Vectors.requireSmall("BFGS", from.x(), MOST_UNKNOWNS);
    Tensor gradient = from.gradient();
    Tensor direction =
        terrain
            .landscape()
            .projection(from)
            .apply(
                inverse == null
                    ? gradient
                    : inverse.matMul(gradient.reshape(-1)).reshape(gradient.shape()))
            .neg();
    LineSearch.Step step =
        LineSearch.wolfe(
            terrain,
            from,
            direction,
            inverse == null ? LineSearch.cautious(terrain, direction) : 1,
            0.9);
    if (step == null) {
      return null;
    }
    UnaryOperator<Tensor> transport = terrain.landscape().projection(step.to());
    Tensor s = transport.apply(step.to().x().sub(from.x())).reshape(-1);
    Tensor y = step.to().gradient().sub(transport.apply(gradient)).reshape(-1);
    double curvature = Vectors.dot(s, y);
    if (curvature > 1e-10 * Vectors.length(s) * Vectors.length(y)) {
      Tensor h = inverse == null ? s.eye(s.size()).mul(curvature / Vectors.dot(y, y)) : inverse;
      // H + usᵀ + suᵀ, for u = ((1 + yᵀHy / sᵀy) s / 2 - Hy) / sᵀy.
      Tensor hy = h.matMul(y);
      Tensor u = s.mul((1 + Vectors.dot(y, hy) / curvature) / 2).sub(hy).div(curvature);
      inverse = h.add(Tensor.stack(1, List.of(u, s)).matMul(Tensor.stack(0, List.of(s, u))));
    }
    return step.to();
  }

  @Override
  public List<Tensor> state() {
    return inverse == null ? List.of() : List.of(inverse);
  }
}
