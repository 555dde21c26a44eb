package dev.solvent.manifolds;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDManager;
import ai.djl.ndarray.types.DataType;
import ai.djl.ndarray.types.Shape;
import dev.solvent.autodiff.LinearAlgebra;
import dev.solvent.autodiff.Tensor;
import dev.solvent.manifolds.internal.Chart;
import dev.solvent.manifolds.internal.Separable;
import java.util.List;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.function.UnaryOperator;

/** A set with no smooth constraint, as the image of a manifold that has one under a smooth map. */
record Lifted(
    String name,
    Manifold base,
    Shape valueShape,
    UnaryOperator<List<Tensor>> up,
    UnaryOperator<List<Tensor>> down,
    double startScale,
    BiFunction<Lifted, Tensor, Chart> charts)
    implements Manifold, Chart.Source, Separable {
  /** A set whose values are one array each. */
  static Lifted of(
      String name,
      Manifold base,
      Shape valueShape,
      Function<List<Tensor>, Tensor> up,
      Function<Tensor, List<Tensor>> down,
      double startScale,
      BiFunction<Lifted, Tensor, Chart> charts) {
    return new Lifted(
        name,
        base,
        valueShape,
        parts -> List.of(up.apply(parts)),
        parts -> down.apply(Checks.onlyPart(name, parts, valueShape)),
        startScale,
        charts);
  }

  static Manifold positiveDefinite(int order) {
    return PositiveDefinite.of(order);
  }

  /** X = YYᵀ. */
  static Manifold fixedRankPsd(int order, int rank) {
    Shape shape = Checks.positive("fixedRankPsd", order, order);
    Checks.rankAtMost("fixedRankPsd", rank, order);
    return of(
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
        Chart::own);
  }

  /** The squares of a unit vector's entries. */
  static Manifold simplex(Shape shape) {
    Manifold unit = new UnitNorm("simplex", shape, shape.dimension() - 1);
    return of(
        "simplex",
        unit,
        shape,
        x -> x.get(0).square(),
        p -> List.of(p.relu().sqrt()),
        1,
        Chart::own);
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
    return up.apply(base.lift(x));
  }

  @Override
  public Tensor unlift(List<Tensor> parts) {
    return base.unlift(down.apply(parts));
  }

  @Override
  public Chart chartAt(Tensor x) {
    return charts.apply(this, x);
  }

  /** Several factors are balanced by their chart, and so share a unit. */
  @Override
  public boolean hasSeveralUnits() {
    return base instanceof Euclidean flat && flat.hasSeveralUnits();
  }

  @Override
  public Tensor pooled(Tensor entries) {
    return entries;
  }

  @Override
  public String toString() {
    return name + valueShape;
  }

  /** The same set as the image of other unknowns, for the domain of a chart. */
  Manifold over(Manifold unknowns, UnaryOperator<List<Tensor>> map) {
    return new Lifted(
        name,
        unknowns,
        valueShape,
        map,
        value -> {
          throw new UnsupportedOperationException("A chart is entered at its origin");
        },
        1,
        Chart::own);
  }

  static Tensor gram(Tensor factor) {
    return factor.matMul(factor.transpose());
  }
}
