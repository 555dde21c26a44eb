package dev.solvent.manifolds;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDManager;
import ai.djl.ndarray.types.DataType;
import ai.djl.ndarray.types.Shape;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.Workspace;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;

/**
 * Set: arrays whose norm over the axes from {@code firstAxis} on is 1; the spheres and the oblique
 * manifolds, real and complex.
 *
 * <p>Constraint: c(x) = ‖x‖² - 1. Dissolving map: A(x) = 2x / (1 + ‖x‖²) = x / (1 + c / 2).
 */
record UnitNorm(String name, Shape shape, int firstAxis) implements Manifold {
  @Override
  public Tensor constraint(Tensor x) {
    return Checks.point(this, x).square().sum(axes(), true).sub(1);
  }

  @Override
  public Tensor dissolve(Tensor x, Tensor constraint) {
    return x.div(constraint.mul(0.5).add(1));
  }

  @Override
  public NDArray randomPoint(NDManager manager, DataType type, long seed) {
    return RandomPoints.draw(
        manager, type, seed, random -> finish(random.gaussian(shape.getShape())));
  }

  @Override
  public Tensor finish(Tensor x) {
    return Workspace.compute(
        Checks.point(this, x),
        scratch -> {
          Tensor norms = x.norm(axes(), true);
          if (!Double.isFinite(norms.log().sum().toDouble())) {
            throw Finishing.unreachable(
                this, (firstAxis == 0 ? "it" : "a row") + " is zero or not finite");
          }
          return x.div(norms);
        });
  }

  @Override
  public UnaryOperator<Tensor> tangentProjection(Tensor x) {
    return v -> v.sub(x.mul(x.mul(v).sum(axes(), true)));
  }

  private int[] axes() {
    return IntStream.range(firstAxis, shape.dimension()).toArray();
  }
}
