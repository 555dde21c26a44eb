package dev.solvent.manifolds;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDManager;
import ai.djl.ndarray.types.DataType;
import ai.djl.ndarray.types.Shape;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.Flattening;
import dev.solvent.manifolds.internal.Chart;
import dev.solvent.manifolds.internal.Factored;
import dev.solvent.manifolds.internal.Separable;
import java.util.ArrayList;
import java.util.List;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * A product in which each run of equal factors is computed as a {@link Power}. Both lay a point out
 * alike, so nothing but the cost tells it from the plain product.
 *
 * @param grouped the product of the runs
 * @param lengths how many factors each run holds
 */
record GroupedProduct(Product plain, Product grouped, List<Integer> lengths)
    implements Manifold, Chart.Source, Separable, Factored {
  /** Fewer factors than this cost less one by one. */
  private static final int SHORTEST_RUN = 4;

  /** The product of the factors, with nested products spread out. */
  static Manifold of(List<Manifold> nested) {
    List<Manifold> factors = nested.stream().flatMap(GroupedProduct::spread).toList();
    List<Manifold> runs = new ArrayList<>();
    List<Integer> lengths = new ArrayList<>();
    int start = 0;
    while (start < factors.size()) {
      Manifold factor = factors.get(start);
      int equal =
          (int) factors.subList(start, factors.size()).stream().takeWhile(factor::equals).count();
      int length = equal < SHORTEST_RUN ? 1 : equal;
      runs.add(length == 1 ? factor : Power.of(factor, length));
      lengths.add(length);
      start += length;
    }
    Product plain = new Product(factors);
    return runs.size() == factors.size()
        ? plain
        : new GroupedProduct(plain, new Product(runs), lengths);
  }

  @Override
  public String name() {
    return plain.name();
  }

  @Override
  public List<Manifold> factors() {
    return plain.factors();
  }

  @Override
  public Shape shape() {
    return grouped.shape();
  }

  @Override
  public Tensor constraint(Tensor x) {
    return grouped.constraint(x);
  }

  @Override
  public Tensor dissolve(Tensor x, Tensor constraint) {
    return grouped.dissolve(x, constraint);
  }

  @Override
  public Tensor dissolve(Tensor x) {
    return grouped.dissolve(x);
  }

  @Override
  public NDArray randomPoint(NDManager manager, DataType type, long seed) {
    return plain.randomPoint(manager, type, seed);
  }

  @Override
  public Tensor finish(Tensor x) {
    return grouped.finish(x);
  }

  @Override
  public UnaryOperator<Tensor> tangentProjection(Tensor x) {
    return grouped.tangentProjection(x);
  }

  @Override
  public Tensor horizontal(Tensor x, Tensor tangent) {
    return grouped.horizontal(x, tangent);
  }

  @Override
  public List<Tensor> lift(Tensor x) {
    List<Manifold> runs = grouped.factors();
    List<Tensor> points =
        Flattening.split(Checks.point(grouped, x), runs.stream().map(Manifold::shape).toList());
    List<Tensor> parts = new ArrayList<>();
    for (int i = 0; i < runs.size(); i++) {
      List<Tensor> lifted = runs.get(i).lift(points.get(i));
      if (lengths.get(i) == 1) {
        parts.addAll(lifted);
      } else {
        List<List<Tensor>> byPart = lifted.stream().map(stack -> stack.unstack(0)).toList();
        IntStream.range(0, lengths.get(i))
            .forEach(copy -> byPart.forEach(part -> parts.add(part.get(copy))));
      }
    }
    return parts;
  }

  @Override
  public Tensor unlift(List<Tensor> parts) {
    return plain.unlift(parts);
  }

  @Override
  public Chart chartAt(Tensor x) {
    Chart chart = plain.chartAt(x);
    return chart.domain().equals(plain) ? Chart.own(this, x, chart.suits()) : chart;
  }

  @Override
  public boolean hasSeveralUnits() {
    return grouped.hasSeveralUnits();
  }

  @Override
  public Tensor pooled(Tensor entries) {
    return grouped.pooled(entries);
  }

  @Override
  public String toString() {
    return plain.toString();
  }

  private static Stream<Manifold> spread(Manifold factor) {
    return Factored.of(factor).stream();
  }
}
