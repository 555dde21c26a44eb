package dev.solvent.manifolds;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDManager;
import ai.djl.ndarray.types.DataType;
import ai.djl.ndarray.types.Shape;
import dev.solvent.autodiff.LinearAlgebra;
import dev.solvent.autodiff.Tensor;
import dev.solvent.manifolds.internal.Rescalable;
import java.util.List;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** A set with no smooth constraint, as the image of a manifold that has one under a smooth map. */
record Lifted(
    String name,
    Manifold base,
    Shape valueShape,
    Function<List<Tensor>, Tensor> up,
    Function<Tensor, List<Tensor>> down,
    double startScale,
    Rescalable rescaling)
    implements Manifold, Rescalable {
  static Manifold fixedRank(int rows, int columns, int rank) {
    return fixedRank(rows, columns, rank, 1);
  }

  /** X = sUVᵀ, with orthonormal columns in U. The scale s should leave V's as long as U's. */
  private static Manifold fixedRank(int rows, int columns, int rank, double scale) {
    Shape shape = Checks.positive("fixedRank", rows, columns);
    Checks.rankAtMost("fixedRank", rank, Math.min(rows, columns));
    Manifold factors =
        Manifolds.product(Manifolds.stiefel(rows, rank), Manifolds.euclidean(columns, rank));
    return new Lifted(
        "fixedRank",
        factors,
        shape,
        uv -> uv.get(0).matMul((scale == 1 ? uv.get(1) : uv.get(1).mul(scale)).transpose()),
        x -> {
          Tensor u = LinearAlgebra.svd(x).u().slice(1, 0, rank);
          return List.of(u, x.transpose().matMul(u).div(scale));
        },
        1,
        (x, factor) -> {
          double length = factors.lift(x).get(1).norm().toDouble() / Math.sqrt(rank);
          boolean misfit =
              length > 0 && Double.isFinite(length) && Math.max(length, 1 / length) > factor;
          return misfit ? fixedRank(rows, columns, rank, scale * length) : null;
        });
  }

  /** X = YYᵀ. */
  static Manifold fixedRankPsd(int order, int rank) {
    Shape shape = Checks.positive("fixedRankPsd", order, order);
    Checks.rankAtMost("fixedRankPsd", rank, order);
    return new Lifted(
        "fixedRankPsd",
        Manifolds.euclidean(order, rank),
        shape,
        y -> gram(y.get(0)),
        x -> {
          LinearAlgebra.Eigen eigen = LinearAlgebra.eigh(x);
          return List.of(
              eigen.vectors().mul(eigen.values().relu().sqrt()).slice(1, order - rank, order));
        },
        1 / Math.sqrt(order),
        (x, factor) -> null);
  }

  /**
   * X = LLᵀ, with L = exp(D) (I + N) for the diagonal D and strict lower triangle N of the point.
   */
  static Manifold positiveDefinite(int order) {
    Shape shape = Checks.positive("positiveDefinite", order, order);
    return new Lifted(
        "positiveDefinite",
        new LowerTriangular(shape),
        shape,
        parts -> {
          Tensor point = parts.get(0);
          return gram(
              point
                  .lowerTriangle(-1)
                  .add(point.eye(order))
                  .mul(point.diagonal().exp().expandDims(1)));
        },
        x -> {
          Tensor l = LinearAlgebra.cholesky(x);
          return List.of(
              l.lowerTriangle(-1)
                  .div(l.diagonal().expandDims(1))
                  .add(l.diagonal().log().diagonalMatrix()));
        },
        0.3 / Math.sqrt(order),
        (x, factor) -> null);
  }

  /** The squares of a unit vector's entries. */
  static Manifold simplex(Shape shape) {
    Manifold unit = new UnitNorm("simplex", shape, shape.dimension() - 1);
    return new Lifted(
        "simplex",
        unit,
        shape,
        x -> x.get(0).square(),
        p -> List.of(p.relu().sqrt()),
        1,
        (x, factor) -> null);
  }

  @Override
  public Shape shape() {
    return base.shape();
  }

  @Override
  public Tensor constraint(Tensor x) {
    return base.constraint(x);
  }

  @Override
  public Tensor dissolve(Tensor x, Tensor constraint) {
    return base.dissolve(x, constraint);
  }

  @Override
  public NDArray randomPoint(NDManager manager, DataType type, long seed) {
    return RandomPoints.draw(manager, type, seed, random -> random.point(base).mul(startScale));
  }

  @Override
  public Tensor finish(Tensor x) {
    return base.finish(x);
  }

  @Override
  public UnaryOperator<Tensor> tangentProjection(Tensor x) {
    return base.tangentProjection(x);
  }

  @Override
  public List<Tensor> lift(Tensor x) {
    return List.of(up.apply(base.lift(x)));
  }

  @Override
  public Tensor unlift(List<Tensor> parts) {
    return base.unlift(down.apply(Checks.onlyPart(this, parts, valueShape)));
  }

  @Override
  public @Nullable Manifold rescaledFor(Tensor x, double factor) {
    return rescaling.rescaledFor(x, factor);
  }

  @Override
  public String toString() {
    return name + valueShape;
  }

  private static Tensor gram(Tensor factor) {
    return factor.matMul(factor.transpose());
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
