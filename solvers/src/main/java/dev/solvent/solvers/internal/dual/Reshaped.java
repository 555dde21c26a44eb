package dev.solvent.solvers.internal.dual;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDManager;
import ai.djl.ndarray.types.DataType;
import ai.djl.ndarray.types.Shape;
import dev.solvent.autodiff.Tensor;
import dev.solvent.manifolds.Manifold;
import java.util.function.UnaryOperator;

/** A manifold whose entries are arranged in another shape, and seen as one array. */
record Reshaped(Manifold base, Shape shape) implements Manifold {
  @Override
  public String name() {
    return base.name();
  }

  @Override
  public Tensor constraint(Tensor x) {
    return base.constraint(own(x));
  }

  @Override
  public Tensor dissolve(Tensor x, Tensor constraint) {
    return base.dissolve(own(x), constraint).reshape(shape);
  }

  @Override
  public NDArray randomPoint(NDManager manager, DataType type, long seed) {
    try (NDArray point = base.randomPoint(manager, type, seed)) {
      return point.reshape(shape);
    }
  }

  @Override
  public Tensor finish(Tensor x) {
    return base.finish(own(x)).reshape(shape);
  }

  @Override
  public UnaryOperator<Tensor> tangentProjection(Tensor x) {
    UnaryOperator<Tensor> projection = base.tangentProjection(own(x));
    return v -> projection.apply(own(v)).reshape(shape);
  }

  private Tensor own(Tensor x) {
    return x.reshape(base.shape());
  }
}
