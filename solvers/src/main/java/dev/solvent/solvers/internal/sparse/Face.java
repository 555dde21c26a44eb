package dev.solvent.solvers.internal.sparse;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDManager;
import ai.djl.ndarray.types.DataType;
import ai.djl.ndarray.types.Shape;
import dev.solvent.autodiff.Tensor;
import dev.solvent.manifolds.Manifold;
import dev.solvent.manifolds.internal.KnowsMultipliers;
import java.util.function.UnaryOperator;

/**
 * The points of a manifold that have given signs and zeros, where ‖x‖₁ is smooth. A step that takes
 * an entry through zero leaves it there.
 */
record Face(Bases bases, Tensor signs) implements Manifold, KnowsMultipliers {
  @Override
  public Shape shape() {
    return bases.shape();
  }

  /** The zeros are not among the constraints, but out of their reach. */
  @Override
  public Tensor constraint(Tensor x) {
    return Bases.constraint(bases.stack(x.mul(signs.abs())));
  }

  @Override
  public Tensor multipliers(Tensor point, Tensor normal) {
    Tensor x = bases.stack(point);
    Tensor support = x.sign().abs();
    return new NormalSystem(x, support, 0).fit(bases.stack(normal)).mul(0.5);
  }

  @Override
  public Tensor dissolve(Tensor x, Tensor constraint) {
    throw new UnsupportedOperationException("Points are pulled back onto a face, by finish");
  }

  @Override
  public NDArray randomPoint(NDManager manager, DataType type, long seed) {
    throw new UnsupportedOperationException("A face is entered at the point that it was made for");
  }

  @Override
  public Tensor finish(Tensor x) {
    Tensor point = bases.finishKeepingZeros(x.mul(signs).relu().mul(signs));
    if (point == null) {
      throw new ArithmeticException("No point of the manifold near this one has its zeros");
    }
    return point;
  }

  @Override
  public UnaryOperator<Tensor> tangentProjection(Tensor x) {
    Tensor stack = bases.stack(x);
    NormalSystem system = new NormalSystem(stack, stack.sign().abs(), 0);
    // The second round takes out what the rounding of a long normal part left behind.
    return v -> bases.point(system.remainder(system.remainder(bases.stack(v))));
  }
}
