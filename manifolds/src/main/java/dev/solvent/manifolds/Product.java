package dev.solvent.manifolds;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDManager;
import ai.djl.ndarray.types.DataType;
import ai.djl.ndarray.types.Shape;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.Flattening;
import dev.solvent.autodiff.internal.Workspace;
import dev.solvent.manifolds.internal.Chart;
import dev.solvent.manifolds.internal.Factored;
import dev.solvent.manifolds.internal.Separable;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.BiFunction;
import java.util.function.IntFunction;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** Set: one point from each factor, flattened and joined. Constraint and map: factor by factor. */
record Product(List<Manifold> factors) implements Manifold, Chart.Source, Separable, Factored {
  @Override
  public String name() {
    return factors.stream().map(Manifold::name).collect(Collectors.joining(", ", "product(", ")"));
  }

  @Override
  public String toString() {
    return "product" + factors;
  }

  @Override
  public Shape shape() {
    return new Shape(factors.stream().mapToLong(factor -> factor.shape().size()).sum());
  }

  @Override
  public Tensor constraint(Tensor x) {
    return map(x, Manifold::constraint);
  }

  @Override
  public Tensor dissolve(Tensor x, Tensor constraint) {
    return dissolve(x);
  }

  @Override
  public Tensor dissolve(Tensor x) {
    return map(x, Manifold::dissolve);
  }

  /** Factor k takes its parity from bit k, so that a run of seeds meets every mix of components. */
  @Override
  public NDArray randomPoint(NDManager manager, DataType type, long seed) {
    SplittableRandom seeds = new SplittableRandom(seed);
    try (Workspace scratch = Workspace.temporary(manager)) {
      List<Tensor> points = new ArrayList<>();
      int bit = 0;
      for (Manifold factor : factors) {
        Shape shape = factor.shape();
        long parity =
            shape.dimension() == 2 && shape.get(0) == shape.get(1) ? (seed >> bit++) & 1 : 0;
        points.add(
            Tensor.of(factor.randomPoint(scratch.manager(), type, 2 * seeds.nextLong() + parity)));
      }
      return scratch.export(Flattening.join(points)).array();
    }
  }

  @Override
  public Tensor finish(Tensor x) {
    return Workspace.compute(x, scratch -> map(x, Manifold::finish));
  }

  @Override
  public UnaryOperator<Tensor> tangentProjection(Tensor x) {
    List<Tensor> points = split(x);
    List<UnaryOperator<Tensor>> projections =
        indices().mapToObj(i -> factors.get(i).tangentProjection(points.get(i))).toList();
    return v -> {
      List<Tensor> parts = split(v);
      return Flattening.join(
          indices().mapToObj(i -> projections.get(i).apply(parts.get(i))).toList());
    };
  }

  @Override
  public Tensor horizontal(Tensor x, Tensor tangent) {
    List<Tensor> points = split(x);
    List<Tensor> parts = split(tangent);
    return Flattening.join(
        indices().mapToObj(i -> factors.get(i).horizontal(points.get(i), parts.get(i))).toList());
  }

  @Override
  public List<Tensor> lift(Tensor x) {
    List<Tensor> points = split(x);
    return indices().boxed().flatMap(i -> factors.get(i).lift(points.get(i)).stream()).toList();
  }

  @Override
  public Tensor unlift(List<Tensor> parts) {
    int[] starts = new int[factors.size() + 1];
    for (int i = 0; i < factors.size(); i++) {
      Manifold factor = factors.get(i);
      // A factor has at least one part, so with no more parts than factors each has just one.
      starts[i + 1] =
          starts[i]
              + (parts.size() <= factors.size()
                  ? 1
                  : factor.lift(parts.get(0).constant(1).broadcast(factor.shape())).size());
    }
    if (parts.size() != starts[factors.size()]) {
      throw new IllegalArgumentException(
          "A point of "
              + name()
              + " has "
              + starts[factors.size()]
              + " parts, not "
              + parts.size());
    }
    return joined(i -> factors.get(i).unlift(parts.subList(starts[i], starts[i + 1])));
  }

  @Override
  public Chart chartAt(Tensor x) {
    if (factors.stream().noneMatch(Chart.Source.class::isInstance)) {
      return Chart.own(this, x);
    }
    List<Tensor> points = split(x);
    List<Chart> charts = indices().mapToObj(i -> Chart.at(factors.get(i), points.get(i))).toList();
    List<Manifold> domains = charts.stream().map(Chart::domain).toList();
    return new Chart(
        domains.equals(factors) ? this : new Product(domains),
        joined(i -> charts.get(i).origin()),
        z -> {
          List<Tensor> parts = split(z);
          return joined(i -> charts.get(i).point().apply(parts.get(i)));
        },
        (z, gradient) -> {
          List<Tensor> parts = split(z);
          List<Tensor> slopes = split(gradient);
          return joined(i -> charts.get(i).gradient().apply(parts.get(i), slopes.get(i)));
        },
        z -> {
          List<Tensor> parts = split(z);
          return indices().allMatch(i -> charts.get(i).suits().test(parts.get(i)));
        });
  }

  @Override
  public boolean hasSeveralUnits() {
    return factors.size() > 1 || Separable.separates(factors.get(0));
  }

  @Override
  public Tensor pooled(Tensor entries) {
    return map(entries, Separable::pool);
  }

  private Tensor map(Tensor x, BiFunction<Manifold, Tensor, Tensor> each) {
    List<Tensor> points = split(x);
    return joined(i -> each.apply(factors.get(i), points.get(i)));
  }

  private Tensor joined(IntFunction<Tensor> part) {
    return Flattening.join(indices().mapToObj(part).toList());
  }

  private List<Tensor> split(Tensor x) {
    return Flattening.split(Checks.point(this, x), factors.stream().map(Manifold::shape).toList());
  }

  private IntStream indices() {
    return IntStream.range(0, factors.size());
  }
}
