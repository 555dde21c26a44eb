package dev.solvent.manifolds;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDManager;
import ai.djl.ndarray.types.DataType;
import ai.djl.ndarray.types.Shape;
import dev.solvent.autodiff.Autodiff;
import dev.solvent.autodiff.LinearAlgebra;
import dev.solvent.autodiff.Tensor;
import dev.solvent.manifolds.internal.Chart;
import java.util.List;
import java.util.function.UnaryOperator;

/** X = LLᵀ, with L = exp(D) (I + N) for the diagonal D and strict lower triangle N of the point. */
final class PositiveDefinite {
  private PositiveDefinite() {}

  static Manifold of(int order) {
    Shape shape = Checks.positive("positiveDefinite", order, order);
    return Lifted.of(
        "positiveDefinite",
        new LowerTriangular(shape),
        shape,
        parts -> Lifted.gram(factor(parts.get(0))),
        x -> List.of(point(LinearAlgebra.cholesky(x))),
        0.3 / Math.sqrt(order),
        PositiveDefinite::chart);
  }

  /**
   * L = L₀ L(z - I), for the factor L₀ of the point. Near z = I a step then has the same length for
   * X as for AXAᵀ, whatever the size and condition of either.
   */
  private static Chart chart(Lifted own, Tensor x) {
    Tensor centre = factor(x);
    Tensor identity = x.eye(x.size(0));
    UnaryOperator<Tensor> factorAt = z -> centre.matMul(factor(z.sub(identity)));
    return new Chart(
        own.over(own.base(), z -> List.of(Lifted.gram(factorAt.apply(z.get(0))))),
        identity,
        z -> point(factorAt.apply(z)),
        (z, gradient) ->
            Autodiff.vjp(
                at -> point(LinearAlgebra.solveLower(centre, factor(at))),
                point(factorAt.apply(z)),
                gradient),
        z -> z.sub(identity).square().sum(1).max().toDouble() <= 0.5);
  }

  private static Tensor factor(Tensor point) {
    return point
        .lowerTriangle(-1)
        .add(point.eye(point.size(0)))
        .mul(point.diagonal().exp().expandDims(1));
  }

  private static Tensor point(Tensor factor) {
    Tensor diagonal = factor.diagonal();
    return factor
        .lowerTriangle(-1)
        .div(diagonal.expandDims(1))
        .add(diagonal.log().diagonalMatrix());
  }

  private record LowerTriangular(Shape shape) implements Manifold {
    @Override
    public Tensor constraint(Tensor x) {
      return Checks.point(this, x).upperTriangle(1);
    }

    @Override
    public Tensor dissolve(Tensor x, Tensor constraint) {
      return x.lowerTriangle();
    }

    @Override
    public NDArray randomPoint(NDManager manager, DataType type, long seed) {
      return RandomPoints.draw(
          manager, type, seed, random -> random.gaussian(shape.getShape()).lowerTriangle());
    }

    @Override
    public Tensor finish(Tensor x) {
      return x.lowerTriangle();
    }

    @Override
    public UnaryOperator<Tensor> tangentProjection(Tensor x) {
      return Tensor::lowerTriangle;
    }
  }
}
