package dev.solvent.manifolds;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDManager;
import ai.djl.ndarray.types.DataType;
import ai.djl.ndarray.types.Shape;
import dev.solvent.autodiff.Autodiff;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.Workspace;
import dev.solvent.manifolds.internal.Chart;
import dev.solvent.manifolds.internal.geometry.Hyperbolic;
import java.util.List;
import java.util.function.UnaryOperator;

/**
 * Set: vectors (x₀, s) along the last axis with x₀² - ‖s‖² = 1 and x₀ > 0.
 *
 * <p>Constraint: c = x₀ - √(1 + ‖s‖²), which knows one sheet only and keeps its scale far out.
 * Dissolving map: A = (√(1 + ‖s‖²), s), which lands on the set from anywhere.
 */
record Hyperboloid(Shape shape) implements Manifold, Power.Batchable, Chart.Source {
  /** How far out, as sinh of the radius, a solver may go before it takes a new origin. */
  private static final double REACH = 3;

  @Override
  public String name() {
    return "hyperboloid";
  }

  @Override
  public Manifold batched(int copies) {
    return new Hyperboloid(new Shape(copies).addAll(shape));
  }

  @Override
  public Tensor constraint(Tensor x) {
    return Checks.point(this, x).slice(-1, 0, 1).sub(Hyperbolic.height(Hyperbolic.spatial(x)));
  }

  @Override
  public Tensor dissolve(Tensor x, Tensor constraint) {
    return Hyperbolic.point(Hyperbolic.spatial(x));
  }

  @Override
  public NDArray randomPoint(NDManager manager, DataType type, long seed) {
    double spread = 1 / Math.sqrt((double) shape.tail());
    return RandomPoints.draw(
        manager, type, seed, random -> finish(random.gaussian(shape.getShape()).mul(spread)));
  }

  @Override
  public Tensor finish(Tensor x) {
    return Workspace.compute(
        Checks.point(this, x),
        scratch -> {
          Tensor point = Hyperbolic.point(Hyperbolic.spatial(x));
          if (!Double.isFinite(point.sum().toDouble())) {
            throw Finishing.unreachable(this, "it is not finite");
          }
          return point;
        });
  }

  @Override
  public UnaryOperator<Tensor> tangentProjection(Tensor x) {
    int[] last = {-1};
    Tensor flipped = Tensor.concat(-1, List.of(x.slice(-1, 0, 1).neg(), Hyperbolic.spatial(x)));
    Tensor normal = flipped.div(x.norm(last, true));
    return v -> v.sub(normal.mul(normal.mul(v).sum(last, true)));
  }

  /** The point as the origin, since far out the two directions of a step differ by a factor x₀. */
  @Override
  public Chart chartAt(Tensor x) {
    Tensor centre = Hyperbolic.spatial(x);
    UnaryOperator<Tensor> there = z -> Hyperbolic.translate(centre, z);
    UnaryOperator<Tensor> back = point -> Hyperbolic.translate(centre.neg(), point);
    return new Chart(
        Lifted.of(
            name(), this, shape, z -> there.apply(z.get(0)), back.andThen(List::of), 1, Chart::own),
        Hyperbolic.point(centre.zerosLike()),
        there,
        (z, gradient) -> Autodiff.vjp(back, there.apply(z), gradient),
        z -> Hyperbolic.spatial(z).norm(-1).max().toDouble() <= REACH);
  }

  @Override
  public String toString() {
    return name() + shape;
  }
}
