package dev.solvent.manifolds;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDManager;
import ai.djl.ndarray.types.DataType;
import ai.djl.ndarray.types.Shape;
import dev.solvent.autodiff.Tensor;
import dev.solvent.manifolds.internal.Separable;
import java.util.function.UnaryOperator;

/** Set: all arrays of a shape. Constraint: none. Dissolving map: A(x) = x. */
record Euclidean(Shape shape) implements Manifold, Separable {
  @Override
  public String name() {
    return "euclidean";
  }

  @Override
  public Tensor constraint(Tensor x) {
    return Checks.point(this, x).constant(0);
  }

  @Override
  public Tensor dissolve(Tensor x, Tensor constraint) {
    return x;
  }

  @Override
  public NDArray randomPoint(NDManager manager, DataType type, long seed) {
    return RandomPoints.draw(manager, type, seed, random -> random.gaussian(shape.getShape()));
  }

  @Override
  public Tensor finish(Tensor x) {
    return Checks.point(this, x);
  }

  @Override
  public String toString() {
    return name() + shape();
  }

  @Override
  public UnaryOperator<Tensor> tangentProjection(Tensor x) {
    return UnaryOperator.identity();
  }

  @Override
  public boolean hasSeveralUnits() {
    return shape.size() > 1;
  }

  @Override
  public Tensor pooled(Tensor entries) {
    return entries;
  }
}
