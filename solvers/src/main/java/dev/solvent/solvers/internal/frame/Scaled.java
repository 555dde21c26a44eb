package dev.solvent.solvers.internal.frame;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDManager;
import ai.djl.ndarray.types.DataType;
import ai.djl.ndarray.types.Shape;
import dev.solvent.autodiff.Tensor;
import dev.solvent.manifolds.Manifold;
import java.util.List;
import java.util.function.UnaryOperator;

/**
 * A manifold in units: z stands for the point x = z ∘ units. The units are equal wherever entries
 * are tied together, so x and z have the same tangent space.
 */
record Scaled(Manifold base, Tensor units) implements Manifold {
  @Override
  public Shape shape() {
    return base.shape();
  }

  @Override
  public String name() {
    return base.name();
  }

  @Override
  public Tensor constraint(Tensor z) {
    return base.constraint(z.mul(units));
  }

  @Override
  public Tensor dissolve(Tensor z, Tensor constraint) {
    return inUnits(z, x -> base.dissolve(x, constraint));
  }

  @Override
  public NDArray randomPoint(NDManager manager, DataType type, long seed) {
    try (NDArray x = base.randomPoint(manager, type, seed)) {
      return x.div(units.array());
    }
  }

  @Override
  public Tensor finish(Tensor z) {
    return inUnits(z, base::finish);
  }

  @Override
  public UnaryOperator<Tensor> tangentProjection(Tensor z) {
    return base.tangentProjection(z.mul(units));
  }

  @Override
  public Tensor horizontal(Tensor z, Tensor tangent) {
    return base.horizontal(z.mul(units), tangent);
  }

  @Override
  public List<Tensor> lift(Tensor z) {
    return base.lift(z.mul(units));
  }

  /** A map that leaves x alone must not cost z a rounding. */
  private Tensor inUnits(Tensor z, UnaryOperator<Tensor> map) {
    Tensor x = z.mul(units);
    Tensor image = map.apply(x);
    return image.equals(x) ? z : image.div(units);
  }
}
